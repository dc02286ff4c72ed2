#version 450
// Writes all that an indexed indirect draw of a rectangle needs, and its colour.

layout(binding = 0) uniform Wanted { float right; float red; };
layout(binding = 1) writeonly buffer Vertices { vec2 vertices[4]; };
layout(binding = 2) writeonly buffer Indices { uint indices[6]; };
layout(binding = 3) writeonly buffer Draw { uint draw[5]; };
layout(binding = 4) writeonly buffer Tint { vec4 tint; };

void main() {
    vertices = vec2[](vec2(-1, -1), vec2(right, -1), vec2(-1, 1), vec2(right, 1));
    indices = uint[](0, 1, 2, 2, 1, 3);
    draw = uint[](6, 1, 0, 0, 0);
    tint = vec4(red, 0, 0, 1);
}
