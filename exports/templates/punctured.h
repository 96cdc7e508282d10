/* Whether column v is punctured. A received word leaves such bits out, and a decoded one has them. */
#define TBF_PUNCTURED(v) (@tests@)
