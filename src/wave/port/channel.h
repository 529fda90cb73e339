/* channel.h: a side's cross-section, cut at its conductors into multilayers that know nothing of each other.
 */
#ifndef ONDA_WAVE_PORT_CHANNEL_H
#define ONDA_WAVE_PORT_CHANNEL_H

#include "wave/multilayer/modes.h"
#include "wave/port/perimeter.h"

/* By falling coordinate. Each one's layers are its modes' `stack`. */
typedef struct {
    int32_t count;
    onda_modes *list;
} onda_channels;

/* Those of the part of a side between two coordinates, as if the media at its ends went on for ever. They
 * have the modes that propagate; closed ones also have those just past cut-off. Clear *out afterwards, also
 * on failure. */
onda_status onda_channels_find(const onda_perimeter *perimeter, int32_t side, const double span[2],
                               onda_channels *out, onda_context *ctx);
void onda_channels_clear(onda_channels *channels);

/* alpha at a coordinate; 0 in a conductor. */
onda_complex onda_channels_alpha(const onda_channels *channels, double along);

/* Whether it lies between two conductors. */
static inline bool onda_is_closed(const onda_multilayer *channel)
{
    return channel->layer[0].is_conductor && channel->layer[channel->count - 1].is_conductor;
}

/* Of a closed channel: modes that die out faster than this are not sought. */
double onda_channel_wavenumber(const onda_multilayer *channel);

static inline bool onda_propagates(const onda_mode *mode)
{
    return creal(mode->beta * mode->beta) > 0;
}

#endif
