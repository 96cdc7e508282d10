/* The detector of each row, and whether it fires in a shot without faults. */
static const uint32_t tbf_detectors[TBF_M] = {
@rows@
};
static const uint8_t tbf_certain_events[TBF_M] = {
@certain_events@
};

/* Observable i is the parity of the columns from tbf_observed[tbf_observed_starts[i]] up to the next observable's, and
 * of its value in a shot without faults. */
static const uint32_t tbf_observed_starts[TBF_OBSERVABLES + 1] = {
@observed_starts@
};
static const uint32_t tbf_observed[] = {
@observed@
};
static const uint8_t tbf_certain_observables[TBF_OBSERVABLES] = {
@certain_observables@
};

tbf_result tbf_decode_events(const uint8_t *events, uint8_t *observables, uint8_t *work)
{
    uint8_t *faults = work, *syndrome = work + TBF_N;
    tbf_result result;
    for (size_t c = 0; c < TBF_M; c++)
        syndrome[c] = (uint8_t)(tbf_bit(events, tbf_detectors[c]) ^ tbf_certain_events[c]);
    result = tbf_decode_syndrome_columns(TBF_N, TBF_M, tbf_starts, tbf_checks, syndrome, faults, syndrome + TBF_M);
    for (size_t i = 0; i < TBF_OBSERVABLES; i++) {
        observables[i] = tbf_certain_observables[i];
        for (size_t entry = tbf_observed_starts[i]; entry < tbf_observed_starts[i + 1]; entry++)
            observables[i] ^= faults[tbf_observed[entry]];
    }
    return result;
}

#ifdef TBF_MAIN
static tbf_result tbf_decode_shot(const uint8_t *events, uint8_t *observables)
{
    static uint8_t work[TBF_SHOT_BYTES];
    return tbf_decode_events(events, observables, work);
}
#endif
