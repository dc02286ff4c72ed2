// Reads a glow image of any size at a pixel of the scene. Include `source.glsl` before this.

// `uv` is the pixel's centre and `pixel` its size, both from 0 to 1 across the scene. If it `averages`, each texel counts
// by how much of the pixel it covers. Otherwise the pixel must lie within one texel.
vec4 glow_in_pixel(Image glow, vec2 uv, vec2 pixel, bool averages) {
    if (!averages) return tap(glow, uv);
    // Rounding must not bring in a texel from beyond the view.
    const float SLIVER = 1.0 / 256.0;
    vec2 size = size_of(glow), low = (uv - 0.5 * pixel) * size, high = low + pixel * size, sliver = SLIVER * min(high - low, 1.0);
    vec4 sum = vec4(0.0);
    float area = 0.0;
    for (float y = floor(low.y + sliver.y); y < high.y - sliver.y; y++) {
        for (float x = floor(low.x + sliver.x); x < high.x - sliver.x; x++) {
            vec2 covered = min(vec2(x, y) + 1.0, high) - max(vec2(x, y), low);
            vec4 texel = tap(glow, (vec2(x, y) + 0.5) / size);
            sum += vec4(valid_light(texel.rgb, 1e30), finite_or_zero(texel.a)) * (covered.x * covered.y);
            area += covered.x * covered.y;
        }
    }
    return sum / area;
}
