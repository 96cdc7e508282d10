/* Decode TBF_SENT samples into TBF_N bytes, with the scratch space on the stack. */
tbf_result tbf_decode_soft(const double *samples, uint8_t *decoded);
