// This vertex's place, where 0 to 1 covers the viewport.
vec2 covering_corner() {
#ifdef LAYERED
    // Two triangles, because Mesa 22.3's lavapipe draws a clipped one to the first view only.
    return vec2(0x1a >> gl_VertexIndex & 1, 0x34 >> gl_VertexIndex & 1);
#else
    return vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2);
#endif
}
