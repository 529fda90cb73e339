; The bands of resonances.lua in MPB. Usage: mpb holes?=true te?=false resolution=64 tolerance=1e-7 mpb_bands.ctl
(define-param holes? false)
(define-param te? false)
(define dense (make dielectric (epsilon (if holes? 12 8.9))))

(set! geometry-lattice (make lattice (size 1 1 no-size) (basis2 (if holes? (vector3 0.5 (sqrt 0.75)) (vector3 0 1)))))
(set! default-material (if holes? dense air))
(set! geometry (list (make cylinder (center 0 0) (radius (if holes? 0.3 0.2)) (height infinity)
                           (material (if holes? air dense)))))
(set! k-points (interpolate 4 (if holes?
                                  (list (vector3 0 0) (vector3 0 0.5) (vector3 (/ 3) (/ 2 3)) (vector3 0 0))
                                  (list (vector3 0 0) (vector3 0.5 0) (vector3 0.5 0.5) (vector3 0 0)))))
(set! num-bands 9) ; eight are compared, and it can miss the last of those that it is asked for
(set! output-epsilon (lambda () #f))

(if te? (run-te) (run-tm))
(for-each (lambda (point frequencies)
            (let ((bloch (reciprocal->cartesian point)))
              (print "point " (vector3-x bloch) " " (vector3-y bloch))
              (for-each (lambda (frequency) (print " " frequency)) frequencies)
              (print "\n")))
          k-points all-freqs)
(print "seconds " (/ (get-internal-run-time) 1.0 internal-time-units-per-second) "\n")
