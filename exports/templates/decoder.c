/* The bit flipping decoder @name@, exported by tbfsearch @version@.
 *
 * C99, with no allocation and no global state. For the declarations alone, include this file with
 * TBF_DECLARATIONS_ONLY defined.
 */
#include <stddef.h>
#include <stdint.h>

#define TBF_STAGES @count@
#define TBF_WORK_BYTES(n, m) ((size_t)(n) + (size_t)(m))

typedef struct {
    int converged;      /* 1 if the decoded word is a codeword */
    int32_t iterations; /* added up over the stages */
    int stage;          /* the last stage that ran, from 0; -1 if a stage has no rule for some column */
} tbf_result;

/* Decode with a matrix of n columns and m rows.
 *
 * starts:   n + 1 indices into checks
 * checks:   column v has its ones in the rows checks[starts[v]] to checks[starts[v + 1] - 1], which count from 0
 * received: n bytes, each 0 or 1
 * decoded:  n bytes for the result; it may be the same array as received
 * work:     TBF_WORK_BYTES(n, m) bytes of scratch space
 */
tbf_result tbf_decode_columns(size_t n, size_t m, const uint32_t *starts, const uint32_t *checks,
                              const uint8_t *received, uint8_t *decoded, uint8_t *work);

/* The same for a syndrome of m bytes. The decoder starts from the all-zero word, and `correction` gets n bytes. If it
 * converges, they have that syndrome. */
tbf_result tbf_decode_syndrome_columns(size_t n, size_t m, const uint32_t *starts, const uint32_t *checks,
                                       const uint8_t *syndrome, uint8_t *correction, uint8_t *work);
@declarations@
#ifndef TBF_DECLARATIONS_ONLY

/* A variable node is a byte of `state`: bit 1 is its value, and the other bits belong to the stage's rule.
 * A check is a byte of `check`: bit 0 says that it is unsatisfied, and bit 1 that it has just changed. */
typedef struct {
    size_t n, m;
    const uint32_t *starts, *checks;
    const uint8_t *received, *syndrome; /* one is NULL, and stands for zeros */
    uint8_t *state, *check;
} tbf_frame;

enum { TBF_SATISFIED_PREVIOUSLY, TBF_UNSATISFIED_PREVIOUSLY, TBF_SATISFIED_NEWLY, TBF_UNSATISFIED_NEWLY };

static int tbf_bit(const uint8_t *bits, size_t i)
{
    return bits && bits[i];
}

/* Where column v begins in `checks`. */
static size_t tbf_column(const tbf_frame *frame, size_t v)
{
    return @column@;
}

/* Bring the checks up to date with the states. Returns 1 if all are satisfied. */
static int tbf_update_checks(const tbf_frame *frame)
{
    uint8_t *check = frame->check;
    int unsatisfied = 0;
    /* Bit 1 starts as the old parity and bit 0 as zero. The syndrome and the new parity are added to both. */
    for (size_t c = 0; c < frame->m; c++)
        check[c] = (uint8_t)((check[c] & 1) << 1 ^ 3 * tbf_bit(frame->syndrome, c));
    for (size_t v = 0; v < frame->n; v++)
        if (frame->state[v] & 2)
            for (size_t i = tbf_column(frame, v); i < tbf_column(frame, v + 1); i++)
                check[frame->checks[i]] ^= 3;
    for (size_t c = 0; c < frame->m; c++)
        unsatisfied |= check[c] & 1;
    return !unsatisfied;
}

@rules@
static const struct tbf_stage {
    int32_t max_iterations;
    uint8_t start[2];  /* a variable node's first state, by its received bit */
    uint8_t start_new; /* whether checks start as having just changed */
    uint8_t is_energy;
    uint16_t rule;     /* its place among the rules of its kind */
} tbf_stages[TBF_STAGES] = {
@stages@
};

static tbf_result tbf_run(const tbf_frame *frame, uint8_t *decoded)
{
    tbf_result result = {0, 0, -1};
    if (!(@fits@))
        return result;
    for (size_t c = 0; c < frame->m; c++)
        frame->check[c] = 0;
    for (int s = 0; s < TBF_STAGES && !result.converged; s++) {
        const struct tbf_stage *stage = &tbf_stages[s];
        result.stage = s;
        for (size_t v = 0; v < frame->n; v++)
            frame->state[v] = stage->start[tbf_bit(frame->received, v)];
        result.converged = tbf_update_checks(frame);
        for (size_t c = 0; c < frame->m; c++)
            frame->check[c] = (uint8_t)((frame->check[c] & 1) | stage->start_new << 1);
        for (int32_t i = 0; i < stage->max_iterations && !result.converged; i++) {
            @update@
            result.converged = tbf_update_checks(frame);
            result.iterations++;
        }
    }
    for (size_t v = 0; v < frame->n; v++)
        decoded[v] = frame->state[v] >> 1 & 1;
    return result;
}

tbf_result tbf_decode_columns(size_t n, size_t m, const uint32_t *starts, const uint32_t *checks,
                              const uint8_t *received, uint8_t *decoded, uint8_t *work)
{
    const tbf_frame frame = {n, m, starts, checks, received, NULL, work, work + n};
    return tbf_run(&frame, decoded);
}

tbf_result tbf_decode_syndrome_columns(size_t n, size_t m, const uint32_t *starts, const uint32_t *checks,
                                       const uint8_t *syndrome, uint8_t *correction, uint8_t *work)
{
    const tbf_frame frame = {n, m, starts, checks, NULL, syndrome, work, work + n};
    return tbf_run(&frame, correction);
}

#endif
