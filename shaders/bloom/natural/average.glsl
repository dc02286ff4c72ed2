// The weights for the mean of four samples. Against fireflies, Brian Karis's weights hold one that is
// much brighter than the others to about `limit`, and leave even light as it is.
vec4 averaging_weights(vec4 a, vec4 b, vec4 c, vec4 d, bool tames_fireflies, float limit) {
    if (!tames_fireflies) return vec4(0.25);
    vec4 weights = 1.0 / (limit + vec4(brightness(a.rgb), brightness(b.rgb), brightness(c.rgb), brightness(d.rgb)));
    return weights / (weights.x + weights.y + weights.z + weights.w);
}
