tbf_result tbf_decode(const uint8_t *received, uint8_t *decoded)
{
    uint8_t work[TBF_WORK_BYTES(TBF_N, TBF_M)];
#ifdef TBF_PUNCTURED
    uint8_t whole[TBF_N];
    for (size_t v = 0; v < TBF_N; v++)
        whole[v] = TBF_PUNCTURED(v) ? 0 : *received++;
    received = whole;
#endif
    return tbf_decode_columns(TBF_N, TBF_M, tbf_starts, tbf_checks, received, decoded, work);
}

tbf_result tbf_decode_syndrome(const uint8_t *syndrome, uint8_t *correction)
{
    uint8_t work[TBF_WORK_BYTES(TBF_N, TBF_M)];
    return tbf_decode_syndrome_columns(TBF_N, TBF_M, tbf_starts, tbf_checks, syndrome, correction, work);
}
