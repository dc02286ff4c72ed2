// Enlarges an image with no trace of its texels. Bilinear taps would bead a thin, slanted ray like a rope, and scallop
// a slanted edge. Include `quad.glsl` before this.

// A quadratic B-spline from one tap in place of four. Each fragment takes one of the taps for its quad's centre, and goes
// from there to its own place. `at` is in texels, and `texel` is one over the size. `bounds` holds that centre between
// two corners, each of which has a texel beyond it. Further out it is black.
vec3 smooth_tap(Image image, vec2 at, vec2 texel, vec4 bounds, bool by_hand) {
    vec2 pixel = vec2(dFdxFine(at.x), dFdyFine(at.y)), away = quad_away() * sign(pixel);
    vec2 inside = clamp(at, bounds.xy, bounds.zw), centre = clamp(at - 0.5 * away * abs(pixel), bounds.xy, bounds.zw);
    // The tap takes the outer texel on this fragment's side, and half of the middle one's weight.
    vec2 middle = floor(centre) + 0.5, towards = 0.5 + away * (centre - middle);
    // Texels of about two pixels or fewer hardly show, and get a plain tap.
    bool is_coarse = max(abs(pixel.x), abs(pixel.y)) < 0.42;
    vec2 position = is_coarse ? middle + away * towards * towards / (0.5 + towards) : inside;
    vec2 apart = vec2(dFdxFine(position.x), dFdyFine(position.y));
    vec2 rest = (inside - position) * apart / max(apart * apart, 0.1);
    vec3 light = vec3(0.0);
    if (distance(at, inside) < 1.0) light = bilinear(image, position * texel, by_hand).rgb;
    light += dFdxFine(light) * rest.x;
    return max(light + dFdyFine(light) * rest.y, 0.0);
}
