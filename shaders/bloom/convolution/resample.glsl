// Shares a texel's light out among cells of another size, along one axis. Lengths are in texels.
//
// The shares of a texel add up to 1, and an even image stays even, at any ratio of sizes. With no `softness`
// a share is the area that texel and cell have in common. With a softness as wide as the wider of them, it
// is a tent.

// The integral of a step that rises from 0 to 1 over `softness`.
float soft_ramp(float x, float softness) {
    float risen = clamp(x + 0.5 * softness, 0.0, softness);
    return risen * risen * (0.5 / max(softness, 1e-6)) + max(x - 0.5 * softness, 0.0);
}

float share_of_texel(float distance, float cell, float softness) {
    // On this side every term is exactly 0 beyond the reach, so a bright texel leaks no rounding error.
    float x = -abs(distance), outer = 0.5 * (cell + 1.0), inner = 0.5 * abs(cell - 1.0);
    return max(soft_ramp(x + outer, softness) - soft_ramp(x + inner, softness) - soft_ramp(x - inner, softness), 0.0);
}

// The centres of the first and the last texel that have a share in a cell.
vec4 texels_around(vec2 centre, vec2 cell, vec2 softness) {
    vec2 reach = 0.5 * (cell + softness);
    return vec4(floor(centre - reach), ceil(centre + reach) - 1.0) + 0.5;
}
