#version 450
// One face of a cube, from the panorama.

#extension GL_GOOGLE_include_directive : require
#include "directions.glsl"

layout(binding = 0) uniform sampler2D panorama;
layout(push_constant) uniform Constants {
    uint face;
    float texel; // its width on a face from -1 to 1
    float mip;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

// Along a texel's side. They are closer than the texels of `mip`, so that a small sun keeps its light.
const int TAPS = 3;

void main() {
    color = vec4(0.0);
    for (int tap = 0; tap < TAPS * TAPS; tap++) {
        vec2 offset = (vec2(tap % TAPS, tap / TAPS) + 0.5) / float(TAPS) - 0.5;
        color += textureLod(panorama, panorama_uv(on_face(face, 2.0 * uv - 1.0 + offset * texel)), mip);
    }
    color /= float(TAPS * TAPS);
}
