#version 460
// Paints each material into the G-buffer. There are no textures.
#include "common.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 vertex_normal;
layout(location = 2) in vec3 local;
layout(location = 3) flat in vec3 half_size;
layout(location = 4) flat in vec3 colour;
layout(location = 5) flat in uvec2 material_and_seed;

layout(location = 0) out vec4 out_albedo;
layout(location = 1) out vec4 out_normal;
layout(location = 2) out vec4 out_glow;

vec3 albedo, normal, glow;
float roughness;
int seed;

float box(vec2 at, vec2 half_size) {
    vec2 beyond = abs(at) - half_size;
    return length(max(beyond, 0.0)) + min(max(beyond.x, beyond.y), 0.0);
}

void ground() {
    vec2 at = position.xz;
    float grain = noise(at * 34.0), damp = clouds(at * vec2(0.42, 0.3) + 3.0);
    float puddle = smoothstep(0.46, 0.56, damp + 0.05 * grain + 0.16 - 0.06 * abs(at.x));
    albedo = vec3(0.08 + 0.08 * grain);
    if (position.y > 0.02) {
        bool is_joint = box(fract(at / 0.6) - 0.5, vec2(0.47)) > 0.0;
        albedo = is_joint ? vec3(0.02) : vec3(0.07 + 0.06 * hash(ivec3(floor(at / 0.6), 0)).x);
        puddle *= 0.5;
    } else {
        bool is_crossing = abs(at.y + 6.2) < 1.3 && fract(at.x / 0.9) < 0.5 && abs(at.x) < 3.8;
        bool is_line = abs(at.x) < 0.07 && fract(at.y / 4.0) < 0.55 && at.y < -9.0;
        if (is_crossing || is_line) albedo = mix(albedo, vec3(0.5), smoothstep(0.2, 0.4, clouds(at * 5.0)));
    }
    albedo *= mix(1.0, 0.45, puddle);
    roughness = mix(0.26 + 0.14 * grain, 0.04, puddle);
    vec2 ripple = vec2(noise(at * 5.0 + frame.time * 0.4), noise(at * 5.0 + 40.0 - frame.time * 0.4)) - 0.5;
    vec2 tilt = mix(0.09 * (vec2(grain, noise(at * 34.0 + 9.0)) - 0.5), 0.01 * ripple, puddle);
    normal = normalize(normal + vec3(tilt.x, 0.0, tilt.y));
}

// Follows the view through a window into a room from -1 to 1, and returns the point of it that is seen.
vec3 in_room(vec2 at, vec3 size) {
    vec3 view = position - eye();
    vec3 ray = vec3(abs(normal.x) > 0.5 ? view.z : view.x, view.y, -dot(view, normal)) / size;
    vec3 from = vec3(at / size.xy, -1.0), steps = (1.0 - sign(ray) * from) / max(abs(ray), 1e-6);
    return from + ray * min(steps.x, min(steps.y, steps.z));
}

void facade(vec2 at) {
    albedo *= 0.55 + 0.6 * noise(at * vec2(2.5, 0.3) + float(seed));
    const vec2 BAY = vec2(1.56, 3.0);
    vec2 cell = vec2(at.x, position.y - 4.0) / BAY + vec2(0.5, 0.0), within = (fract(cell) - 0.5) * BAY;
    float edge = box(within - vec2(0.0, 0.1), vec2(0.52, 0.72));
    if (cell.y < 0.0 || abs(normal.y) > 0.5 || edge > 0.06) return;
    albedo = vec3(0.02);
    if (edge > 0.0 || abs(within.x) < 0.025) return;
    roughness = 0.1;
    vec3 luck = hash(ivec3(floor(cell), seed)), seen = in_room(within, vec3(0.78, 1.3, 1.2));
    if (luck.x > 0.42) return;
    float lamp = 0.9 / (0.5 + dot(seen - vec3(0.0, 0.9, 0.0), seen - vec3(0.0, 0.9, 0.0)));
    float blind = within.y > luck.z * 1.8 - 0.8 ? 0.4 + 0.6 * step(0.35, fract(within.y * 9.0)) : 1.0;
    glow = (luck.y < 0.68 ? vec3(1.0, 0.5, 0.18) : vec3(0.25, 0.6, 1.0)) * lamp * blind * (0.12 + 2.6 * luck.x);
}

void shop(vec2 at) {
    albedo = vec3(0.02);
    if (abs(normal.x) < 0.5 || abs(fract(at.x / 1.5 + 0.5) - 0.5) < 0.03 || abs(at.y - 0.75) < 0.025) return;
    if (half_size.z > 1.0 && fract(position.z / 40.0) > 0.8 && position.x > 0.0) {
        // This one has closed, and pulled its shutter down.
        albedo = vec3(0.2, 0.22, 0.25), roughness = 0.45;
        normal = normalize(normal + vec3(0.0, 0.6 * sin(at.y * 45.0), 0.0));
        return;
    }
    roughness = 0.1;
    vec3 seen = in_room(at, vec3(half_size.z, half_size.y + 0.05, 0.4 * half_size.z));
    float light = 0.12;
    vec3 tint = colour;
    if (seen.y > 0.999) {
        light = box(fract(seen.xz * vec2(2.0, 1.0)) - 0.5, vec2(0.3, 0.08)) < 0.0 ? 5.0 : 0.3;
    } else if (seen.y > -0.999) {
        // The walls are shelves of goods.
        vec2 shelf = vec2(seen.x * 18.0 + seen.z * 8.0, seen.y * 2.8);
        vec3 luck = hash(ivec3(floor(shelf), seed));
        bool is_goods = fract(shelf.x) < 0.75 && fract(shelf.y) < 0.25 + 0.5 * luck.x;
        light = fract(shelf.y) < 0.12 ? 0.03 : is_goods ? 0.1 + 0.4 * luck.y : 1.1 * fract(shelf.y);
        light *= 0.65 + 0.45 * seen.y;
        if (is_goods) tint *= 0.4 + luck;
    }
    glow = tint * light * 0.65;
}

// Four words in katakana, from top to bottom: ramen, karaoke, coffee and hotel. A stroke is the hex digits x y x y.
const uvec4 LETTERS[16] = {
    {0x2868, 0x1575, 0x7562, 0x6230}, {0x4840, 0, 0, 0}, {0x7853, 0x5310, 0x2671, 0}, {0x1736, 0x1052, 0x5286, 0},
    {0x1676, 0x7660, 0x4833, 0x3310}, {0x2868, 0x1575, 0x7562, 0x6230}, {0x0686, 0x5850, 0x5601, 0x5040},
    {0x2804, 0x1686, 0x6652, 0x5230}, {0x1777, 0x7771, 0x1171, 0}, {0x4840, 0, 0, 0}, {0x1811, 0x1171, 0x1476, 0},
    {0x4840, 0, 0, 0}, {0x0686, 0x4840, 0x2401, 0x6481}, {0x2868, 0x0585, 0x4542, 0x4220},
    {0x2723, 0x2300, 0x5850, 0x5083}, {0x4774, 0x7441, 0x4114, 0x1447},
};

void sign_board() {
    albedo = vec3(0.02);
    if (abs(normal.z) < 0.5) return;
    vec3 luck = hash(ivec3(seed, 3, 0));
    // In these units a letter is one high.
    vec2 at = local.xy / half_size.y * 2.3 * vec2(normal.z, 1.0);
    int row = clamp(int(2.0 - at.y), 0, 3);
    vec2 on_grid = (at - vec2(0.0, 1.5 - float(row))) * 11.5 + 4.0;
    uvec4 strokes = LETTERS[int(luck.x * 4.0) * 4 + row];
    float to_letter = 1.0;
    for (int nth = 0; nth < 4; nth++) {
        if (strokes[nth] == 0u) break;
        vec4 ends = vec4(uvec4(strokes[nth]) >> uvec4(12, 8, 4, 0) & 15u);
        vec2 along = ends.zw - ends.xy, from = on_grid - ends.xy;
        to_letter = min(to_letter, length(from - along * clamp(dot(from, along) / dot(along, along), 0.0, 1.0)) / 11.5);
    }
    float border = box(at, vec2(0.5, 2.08)) - 0.12;
    if (luck.y < 0.08) {
        // This one is a light box, with dark letters.
        glow = border < 0.03 && to_letter > 0.06 ? mix(colour, vec3(1.0), 0.1) * (1.8 - 2.2 * at.x * at.x) : vec3(0.0);
    } else {
        glow = colour * (0.3 * exp(-12.0 * min(to_letter, abs(border))) + 0.015);
        if (abs(border) < 0.018) glow = colour * 6.0;
        if (to_letter < 0.036) glow = mix(colour, vec3(1.0), 0.08) * 9.0;
    }
}

void main() {
    albedo = colour, normal = normalize(vertex_normal), glow = vec3(0.0), roughness = 0.55;
    seed = int(material_and_seed.y);
    vec2 on_wall = vec2(abs(normal.x) > 0.5 ? local.z : local.x, local.y);
    switch (material_and_seed.x) {
        case PAINT: roughness = 0.42; break;
        case GROUND: ground(); break;
        case FACADE: facade(on_wall); break;
        case SHOP: shop(on_wall); break;
        case SIGN: sign_board(); break;
        case NEON: albedo = vec3(0.0), glow = colour; break;
        case LANTERN:
            float facing = abs(dot(normal, normalize(eye() - position)));
            albedo = vec3(0.0);
            glow = colour * (0.15 + facing * facing * facing) * step(abs(local.y), 0.88 * half_size.y);
    }
    out_albedo = vec4(albedo, 1.0);
    out_normal = vec4(normal, roughness);
    // The bloom takes this as it is, so the haze has to dim it here.
    out_glow = vec4(glow * clearness(distance(position, eye())), 0.0);
}
