#version 450
#extension GL_EXT_nonuniform_qualifier : require
// Each column shows the texture that the pass's own buffer picks from a table.

layout(set = 0, binding = 0) uniform sampler2D textures[];
layout(set = 1, binding = 0) readonly buffer Picks { uint picks[]; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = textureLod(textures[nonuniformEXT(picks[int(gl_FragCoord.x)])], uv, 0.0);
}
