#version 460
#extension GL_EXT_ray_tracing : require
// The sky.

layout(location = 0) rayPayloadInEXT vec4 colour;

void main() {
    colour = vec4(0.0, 0.0, 1.0, 1.0);
}
