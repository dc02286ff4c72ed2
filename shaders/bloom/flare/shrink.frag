#version 450
// The glow on the ghosts' coarse grid, faded towards the frame's edge so that no ghost goes out all at once.

#include "bloom/image.glsl"

#include "taps.glsl"

// The share of the view's shorter side over which a lamp fades.
const float FADE = 0.12;

layout(push_constant) uniform Constants {
    // The view's corner in the glow, and its size.
    vec4 view;
    // The view's centre in the target.
    vec2 middle;
    // The glow's texels across one of the target's.
    float texel;
};

void main() {
    vec4 frame = view;
    float reach = texel;
    vec2 centre = 0.5 * frame.zw + (gl_FragCoord.xy - middle) * reach, scale = 1.0 / size_of(source);
    // A lamp on the edge also lights the texels just inside it.
    vec2 inside = min(centre, frame.zw - centre) - 0.5 * reach;
    vec2 fade = smoothstep(0.0, 1.0, inside / (FADE * min(frame.z, frame.w)));

    vec2 first = max(floor(centre - reach + 0.5), 0.0) + 0.5, last = ceil(frame.zw) - 0.5;
    vec2 end = fade.x * fade.y > 0.0 ? min(centre + reach, last) : vec2(0.0);
    vec3 sum = vec3(0.0);
    for (float y = first.y; y <= end.y; y += 2.0) {
        vec2 down = under_tent(y, centre.y, reach, last.y);
        for (float x = first.x; x <= end.x; x += 2.0) {
            vec2 across = under_tent(x, centre.x, reach, last.x);
            sum += light_at(frame.xy + vec2(x + across.x, y + down.x), scale) * (across.y * down.y);
        }
    }
    color = vec4(min(sum * (fade.x * fade.y), LARGEST), 0.0);
}
