// The sharp part of a halo, which lies within two pixels of its lamp. No shrunk image can hold it, so it is taken
// straight from the sources. Include `quad.glsl` before this.

#include "border.glsl"

// Along one axis, the shares of a pixel's light that land 2 and 1 pixels before it, and 1 and 2 after. It keeps the rest.
// These are of a Gaussian with a deviation of 0.85 pixels, the finest level of `natural`.
const vec4 FINEST_LEVEL = vec4(0.0313, 0.2352, 0.2352, 0.0313);

// The shader that includes this file says what glows at a place in the scene.
vec3 glow_at(vec2 uv);

// What a fragment has to read along one axis: its own pixel, and the next two away from its quad.
struct Line {
    vec3 places;
    // 0 for a place that is beyond an open border.
    vec3 shown;
    vec3 weights;
};

// `view` is where the view starts and how long it is. That, `at` and `pixel` are from 0 to 1 across the scene.
Line line_of(uint border, vec2 view, float at, float pixel, float away, vec4 shares) {
    vec3 places = at - view.x + away * pixel * vec3(0.0, 1.0, 2.0);
    for (int nth = 0; nth < 3; nth++) places[nth] = folded(border, places[nth], view.y);
    vec3 inside = clamp(places, 0.5 * pixel, view.y - 0.5 * pixel);
    vec3 shown = border == BORDER_OPEN ? step(abs(places - inside), vec3(0.5 * pixel)) : vec3(1.0);
    return Line(view.x + inside, shown, vec3(1.0 - dot(shares, vec4(1.0)), away > 0.0 ? shares.yx : shares.zw));
}

// Three values along a line, weighed for this fragment, and what its neighbour adds from the other side.
vec3 with_neighbour(mat3 values, Line line, int axis, vec2 away) {
    vec3 given = values * (line.shown * vec3(line.weights.yz, 0.0));
    return values * (line.shown * line.weights) + swapped(vec4(given, 0.0), axis, away).rgb;
}

// A blur of 5x5 pixels from nine reads. Each fragment must be one pixel of the scene.
vec3 sharp_halo(vec2 uv, vec4 view, uint border, vec4 across, vec4 down) {
    vec2 away = quad_away(), pixel = vec2(dFdxFine(uv.x), dFdyFine(uv.y));
    Line x = line_of(border, view.xz, uv.x, pixel.x, away.x, across);
    Line y = line_of(border == BORDER_WRAP ? BORDER_MIRROR : border, view.yw, uv.y, pixel.y, away.y, down);
    mat3 rows;
    for (int row = 0; row < 3; row++) {
        float v = y.places[row];
        rows[row] = with_neighbour(mat3(glow_at(vec2(x.places[0], v)), glow_at(vec2(x.places[1], v)), glow_at(vec2(x.places[2], v))), x, 0, away);
    }
    return max(with_neighbour(rows, y, 1, away), 0.0);
}

// The same for a kernel's core, as `convolution/core.comp` has measured it. Most kernels have none, or one of a
// single pixel. Every fragment goes the same way.
vec3 core_halo(Image core, vec2 uv, vec4 view, uint border) {
    vec4 light = texelFetch(core, FIRST_LAYER(ivec2(0, 0)), 0);
    if (light.a == 0.0) return vec3(0.0);
    if (light.a == 1.0) return light.rgb * glow_at(uv);
    vec4 across = texelFetch(core, FIRST_LAYER(ivec2(1, 0)), 0), down = texelFetch(core, FIRST_LAYER(ivec2(2, 0)), 0);
    return light.rgb * sharp_halo(uv, view, border, across, down);
}
