/* Decode TBF_SENT bytes, each 0 or 1, into TBF_N, with the scratch space on the stack. The arrays may be the same. */
tbf_result tbf_decode(const uint8_t *received, uint8_t *decoded);

/* The same for a syndrome of TBF_M bytes. `correction` gets TBF_N. */
tbf_result tbf_decode_syndrome(const uint8_t *syndrome, uint8_t *correction);
