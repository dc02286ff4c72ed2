#version 460
// Darkens the corners, looks each colour up in the table, and dithers.

// Whether the target has an sRGB format, and so expects linear light.
layout(constant_id = 0) const bool OUTPUT_ENCODES = false;

layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) uniform sampler3D table;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 graded;

void main() {
    vec3 colour = textureLod(picture, uv, 0.0).rgb * (1.0 - 0.55 * dot(uv - 0.5, uv - 0.5));
    float side = float(textureSize(table, 0).x);
    colour = textureLod(table, (colour * (side - 1.0) + 0.5) / side, 0.0).rgb;
    colour = max(colour + (fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5) / 255.0, 0.0);
    if (OUTPUT_ENCODES) colour = mix(colour / 12.92, pow((colour + 0.055) / 1.055, vec3(2.4)), step(0.04045, colour));
    graded = vec4(colour, 1.0);
}
