#version 450
#extension GL_EXT_nonuniform_qualifier : require
// Like passes/bindless.frag, with a table of images alone, in one set with the other bindings.

layout(binding = 0) readonly buffer Picks { uint picks[]; };
layout(binding = 1) uniform texture2D textures[];
layout(binding = 2) uniform sampler taps;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = textureLod(nonuniformEXT(sampler2D(textures[picks[int(gl_FragCoord.x)]], taps)), uv, 0.0);
}
