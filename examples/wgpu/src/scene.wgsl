// Three lamps, which go to both attachments, and a bright wall, which does not glow.

struct Square {
    left: f32,
    side: f32,
    light: vec3f,
    glows: bool,
}

const SIZE = vec2f(640, 360);

// Not an array: for one that is indexed at run time, wgpu writes SPIR-V that fails validation.
fn square_of(instance: u32) -> Square {
    switch instance {
        case 0: { return Square(90, 16, vec3f(40, 4, 2), true); }
        case 1: { return Square(230, 16, vec3f(3, 30, 6), true); }
        case 2: { return Square(370, 16, vec3f(3, 10, 50), true); }
        default: { return Square(520, 60, vec3f(8), false); }
    }
}

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(flat) instance: u32,
}

struct Attachments {
    @location(0) scene: vec4f,
    @location(1) glow: vec4f,
}

@vertex
fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> Corner {
    let square = square_of(instance);
    let corner = vec2f(vec2(vertex & 1, vertex >> 1));
    let pixel = vec2f(square.left, (SIZE.y - square.side) / 2) + corner * square.side;
    return Corner(vec4f(pixel / SIZE * 2 - 1, 0, 1), instance);
}

@fragment
fn shade(corner: Corner) -> Attachments {
    let square = square_of(corner.instance);
    // A surface that does not glow writes zero, which hides any glow behind it.
    return Attachments(vec4f(square.light, 1), vec4f(select(vec3f(0), square.light, square.glows), 0));
}
