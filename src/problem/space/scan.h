/* scan.h: what an element's samples miss of its region's function.
 *
 * The function is compared with the polynomial through the samples, on a hexagonal lattice whose density
 * comes from the region's size and not from the element's, and along lines just inside the four sides, which
 * any jump that enters the element must cross. Where they agree, the element and its descendants are clear.
 */
#ifndef ONDA_PROBLEM_SPACE_SCAN_H
#define ONDA_PROBLEM_SPACE_SCAN_H

#include "element/medium.h"

/* A glance measures only what the samples already show. */
typedef enum { ONDA_UNSCANNED, ONDA_GLANCED_AT, ONDA_SCANNED } onda_scan_state;

/* The sizes are zero unless the function is rough: its series decays slowly, or it has a hidden feature. */
typedef struct {
    double alpha;   /* the mean relative error in alpha, times the length across which it varies */
    double beta, f; /* the errors in their integrals */
    double f_peak;  /* the largest |f| that the samples hide */
    uint8_t split;  /* the directions in which it is rough, as ONDA_SPLIT_U and ONDA_SPLIT_V */
    onda_scan_state state;
    bool is_clear;
    bool is_suspect;    /* it or its parent is rough */
    bool has_hidden;    /* and the samples of one did not show it */
    bool is_steep_wall; /* of a turning tensor: alpha is then only a guide, and its tail gives the error */
    bool is_followed;   /* into its larger neighbours */
    double witness[2];  /* of a suspect: the point of the patch where the error was largest */
} onda_scan;

/* width[label] gets that of the narrowest feature to look for: a thousandth of the region's size, or more if
 * many regions have functions. */
onda_status onda_feature_widths(const onda_region *regions, const onda_mesh *mesh, double *width,
                                onda_context *ctx);

typedef struct {
    const onda_region *region;
    const onda_mesh *mesh;
    int32_t element;
    const onda_medium *medium; /* the element's samples */
    onda_tables *tables;
    double width;             /* from onda_feature_widths */
    double accuracy, f_scale; /* as for onda_medium_sample */
} onda_scan_site;

/* Brings a scan up to the wanted state. */
onda_status onda_scan_element(onda_scan *scan, const onda_scan_site *site, onda_scan_state wanted,
                              onda_context *ctx);

/* Follows a neighbour's feature across a side, on which it covers the parameters from t0 to t1. The part that
 * lies in this element may be too small for its own scan. */
onda_status onda_scan_stretch(onda_scan *scan, const onda_scan_site *site, int32_t side, double t0, double t1,
                              onda_context *ctx);

/* What still holds of a scan for a part of its element, or after new samples. */
onda_scan onda_scan_inherited(const onda_scan *scan);

#endif
