#version 450
// One level, weighed, plus the sum of the levels below it.

layout(binding = 0) uniform sampler2D level;
layout(binding = 1) uniform sampler2D below;

layout(location = 0) noperspective in vec2 uv;
layout(location = 1) noperspective in vec2 below_uv;
layout(location = 2) flat in vec2 below_last_centre;
layout(location = 3) flat in vec3 gain;
layout(location = 4) flat in vec3 below_gain;
layout(location = 0) out vec4 color;

// A tint above 1 must not take a half float to infinity.
layout(constant_id = 0) const float LARGEST = 65504.0;

void main() {
    vec3 own = textureLod(level, uv, 0.0).rgb;
    vec3 wider = textureLod(below, min(below_uv, below_last_centre), 0.0).rgb;
    color = vec4(min(own * gain + wider * below_gain, LARGEST), 0.0);
}
