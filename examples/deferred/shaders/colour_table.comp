#version 460
// The look of the film, as a table from sRGB to sRGB. Save this file to see another.

layout(local_size_x = 4, local_size_y = 4, local_size_z = 4) in;
layout(binding = 0, rgba16f) writeonly uniform image3D table;

void main() {
    vec3 colour = vec3(gl_GlobalInvocationID) / vec3(imageSize(table) - 1);
    float grey = dot(colour, vec3(0.2126, 0.7152, 0.0722));
    colour = mix(vec3(grey), colour, 1.1);
    // The shadows lean to teal, and the highlights to amber.
    colour += vec3(0.004, 0.022, 0.04) * (1.0 - smoothstep(0.0, 0.4, grey));
    colour *= mix(vec3(1.0), vec3(1.03, 1.0, 0.96), smoothstep(0.4, 1.0, grey));
    imageStore(table, ivec3(gl_GlobalInvocationID), vec4(clamp(colour, 0.0, 1.0), 1.0));
}
