/* The code @name@. */
#define TBF_N @n@
#define TBF_M @m@
#define TBF_SENT @sent@ /* the bits that are not punctured */
