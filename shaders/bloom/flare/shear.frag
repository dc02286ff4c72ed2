#version 450
// The glow along one direction, shrunk to the rows of a strip.

#include "bloom/image.glsl"

#include "streaks.glsl"
#include "strip.glsl"

void main() {
    Strip strip = strip_of(packed_strip, view.zw);
    vec2 centre = from_strip(strip, gl_FragCoord.xy - vec2(left, 0.0)), corner = view.xy, texel = 1.0 / size_of(source);
    float first = max(floor(centre.x - strip.step + 0.5), 0.0) + 0.5, last = ceil(strip.view.x) - 0.5;
    float end = min(centre.x + strip.step, last);
    vec3 sum = vec3(0.0);
    for (float along = first; along <= end; along += 2.0) {
        vec2 pair = under_tent(along, centre.x, strip.step, last);
        vec2 position = vec2(along + pair.x, centre.y + strip.slope * (along + pair.x - centre.x));
        // What the glow holds beyond the view is the border's light, which makes no streaks.
        float inside = clamp(position.y, 0.5, max(strip.view.y - 0.5, 0.5)), shown = max(1.0 - abs(position.y - inside), 0.0);
        sum += light_at(corner + (strip.is_steep ? vec2(inside, position.x) : vec2(position.x, inside)), texel) * (pair.y * shown);
    }
    color = vec4(min(sum, LARGEST), 0.0);
}
