// The frame of paint.comp, draw.vert and draw.frag, in WGSL. Its two passes give some places to different variables.

@group(0) @binding(2) var<storage, read_write> outCorners: array<vec4f>;
@group(2) @binding(1) var outPattern: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(4, 4)
fn cs_main(@builtin(global_invocation_id) id: vec3u) {
    textureStore(outPattern, id.xy, vec4f(vec2f(id.xy) * vec2f(10.0, 20.0), 30.0, 0.0) / 255.0);
    if id.x < 2 && id.y < 2 {
        outCorners[2 * id.y + id.x] = vec4f(vec2f(id.xy) * vec2f(1.5, 2.0) - 1.0, 0.0, 1.0);
    }
}

struct Material {
    tint: vec4f,
    glow: f32,
}

@group(0) @binding(2) var<storage> corners: array<vec4f>;
@group(2) @binding(0) var<uniform> material: Material;
@group(2) @binding(1) var albedo: texture_2d<f32>;
@group(2) @binding(4) var pattern: texture_2d<f32>;
@group(2) @binding(6) var nearest: sampler;

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn vs_main(@builtin(vertex_index) vertex: u32) -> Varyings {
    let position = corners[vertex];
    return Varyings(position, position.xy * 0.5 + 0.5);
}

@fragment
fn fs_main(in: Varyings) -> @location(0) vec4f {
    let color = textureSample(albedo, nearest, in.uv) * material.tint;
    return color + textureSample(pattern, nearest, in.uv) * material.glow;
}
