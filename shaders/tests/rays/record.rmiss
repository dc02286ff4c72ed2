#version 460
#extension GL_EXT_ray_tracing : require
// The colour in its shader record.

layout(shaderRecordEXT) buffer Record { uint sky; };
layout(location = 0) rayPayloadInEXT vec4 colour;

void main() {
    colour = unpackUnorm4x8(sky);
}
