#version 450
// The glow along one direction, shrunk to the rows of a strip.
//
// A row of the strip passes between those of the glow, and takes the nearest three by a quadratic B-spline. That blurs
// as much wherever it passes, so a streak is as wide wherever its lamp is. The quad's other row reads one of the three.

#include "bloom/image.glsl"

#include "bloom/quad.glsl"
#include "streaks.glsl"
#include "strip.glsl"

// Copies of the push constants, which a software driver would otherwise read again for each texel.
Strip strip;
vec2 corner;
float last_row;

// What the glow holds beyond the view is the border's light, which makes no streaks.
vec3 glow_at(float along, float across, float weight) {
    float inside = clamp(across, 0.5, last_row);
    vec2 position = strip.is_steep ? vec2(inside, along) : vec2(along, inside);
    return fetch(source, ivec2(corner + position)).rgb * (across == inside ? weight : 0.0);
}

void main() {
    strip = strip_of(packed_strip, view.zw), corner = view.xy, last_row = ceil(strip.view.y) - 0.5;
    vec2 away = quad_away();
    // Both rows start from the upper one, so that they round alike.
    float is_lower = max(away.y, 0.0);
    vec2 centre = from_strip(strip, gl_FragCoord.xy - vec2(left, is_lower) - vec2(0.0, past_row()));
    float first = max(floor(centre.x - strip.step + 0.5), 0.0) + 0.5, last = min(centre.x + strip.step, ceil(strip.view.x));
    float per_step = 1.0 / strip.step;
    vec3 kept = vec3(0.0), given = vec3(0.0);
    for (float along = first; along < last; along++) {
        float across = centre.y + strip.slope * (along - centre.x), nearest = floor(across) + 0.5, past = across - nearest;
        float under_tent = max(1.0 - abs(along - centre.x) * per_step, 0.0) * per_step, outer = 0.5 + away.y * past;
        vec3 own = glow_at(along, nearest + is_lower, under_tent);
        kept += own * (0.75 - past * past) + glow_at(along, nearest + is_lower + away.y, under_tent * 0.5 * outer * outer);
        given += own * (0.5 * outer * outer);
    }
    color = vec4(clamp(kept + swapped(vec4(given, 0.0), 1, away).rgb, 0.0, LARGEST), 0.0);
}
