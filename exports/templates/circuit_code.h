#define TBF_DETECTORS @detectors@
#define TBF_OBSERVABLES @observables@

/* Decode one shot. `events` has TBF_DETECTORS bytes, each 0 or 1, in Stim's order, and `observables` gets
 * TBF_OBSERVABLES: those of the last guess, if the result has not converged. `work` is the scratch space. */
#define TBF_SHOT_BYTES (TBF_WORK_BYTES(TBF_N, TBF_M) + TBF_N + TBF_M)
tbf_result tbf_decode_events(const uint8_t *events, uint8_t *observables, uint8_t *work);
