    wire signed [@wide@-1:0] slack =
@slack@;
    wire signed [@wide@-1:0] wanted = greatest - slack;
    wire signed [@wide@-1:0] capped = wanted > highest ? highest : wanted;
    wire signed [@wide@-1:0] threshold = capped < lowest ? lowest : capped;
