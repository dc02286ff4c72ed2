// Enlarges an image with no trace of its texels. Bilinear taps would bead a thin, slanted ray like a rope, and scallop
// a slanted edge. Include `quad.glsl` before this.

// A quadratic B-spline, as `glowgraph_halo` takes it. `at` is in texels, and `texel` is one over the size. `bounds` holds
// it between two corners, each of which has a texel beyond it.
vec3 four_taps(Image image, vec2 at, vec2 texel, vec4 bounds, bool by_hand) {
    at = clamp(at, bounds.xy, bounds.zw);
    vec2 past = fract(at), low = (at - 0.5 * past) * texel, high = low + 0.5 * texel;
    vec3 top = mix(bilinear(image, low, by_hand).rgb, bilinear(image, vec2(high.x, low.y), by_hand).rgb, past.x);
    return mix(top, mix(bilinear(image, vec2(low.x, high.y), by_hand).rgb, bilinear(image, high, by_hand).rgb, past.x), past.y);
}

// The same from one tap. Each fragment takes one of four for its quad, and goes from there to its own place. That is exact
// for a quad that lies within one texel, and close for any other. Beyond `bounds` it is black.
vec3 smooth_tap(Image image, vec2 at, vec2 texel, vec4 bounds, bool by_hand) {
    vec2 pixel = vec2(dFdxFine(at.x), dFdyFine(at.y)), away = quad_away() * sign(pixel);
    vec2 inside = clamp(at, bounds.xy, bounds.zw), centre = clamp(at - 0.5 * away * abs(pixel), bounds.xy, bounds.zw);
    // The tap mixes the middle texel with the outer one on this fragment's side. It lies where a line through both
    // pixels' weights leaves the other outer texel with none.
    vec2 middle = floor(centre) + 0.5, reach = clamp(0.5 * abs(pixel), 1e-4, 0.5);
    vec2 towards = clamp(0.5 + away * (centre - middle), reach, 1.0 - reach);
    // Texels of about two pixels or fewer hardly show, and get a plain tap.
    bool is_coarse = max(abs(pixel.x), abs(pixel.y)) < 0.42;
    vec2 position = is_coarse ? middle + away * 0.5 * (towards + reach * reach / (1.0 - towards)) : inside;
    vec2 apart = vec2(dFdxFine(position.x), dFdyFine(position.y));
    vec2 rest = (inside - position) * apart / max(apart * apart, 0.1);
    vec3 light = vec3(0.0);
    if (distance(at, inside) < 1.0) light = bilinear(image, position * texel, by_hand).rgb;
    light += dFdxFine(light) * rest.x;
    return max(light + dFdyFine(light) * rest.y, 0.0);
}
