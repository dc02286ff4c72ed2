#version 460
#extension GL_EXT_ray_tracing : require
// The distance to the surface, as a code of red.

layout(location = 0) rayPayloadInEXT vec4 colour;

void main() {
    colour = vec4(gl_HitTEXT / 255.0, 0.0, 0.0, 1.0);
}
