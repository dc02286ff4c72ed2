#version 450
// One level, weighed, plus the sum of the levels below it.

layout(binding = 0) uniform sampler2D level;
layout(binding = 1) uniform sampler2D below;
layout(push_constant) uniform Constants {
    vec4 gain;
    vec4 below_gain;
    vec2 to_below;
    vec2 below_last_centre;
};
layout(location = 0) out vec4 color;

// A tint above 1 must not take a half float to infinity.
layout(constant_id = 0) const float LARGEST = 65504.0;

void main() {
    vec3 own = texelFetch(level, ivec2(gl_FragCoord.xy), 0).rgb;
    vec3 wider = textureLod(below, min(gl_FragCoord.xy * to_below, below_last_centre), 0.0).rgb;
    color = vec4(min(own * gain.rgb + wider * below_gain.rgb, LARGEST), 0.0);
}
