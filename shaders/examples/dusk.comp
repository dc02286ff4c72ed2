#version 450
// A wet street at sunset, in linear light: a sun, a row of street lamps and a neon sign. Lengths are in metres.

layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0, rgba32f) writeonly uniform image2D scene;

const int SAMPLES = 16, BUILDINGS = 14, LAMPS = 8;
const vec3 SUN = normalize(vec3(0.27, 0.135, 1.0)), SUNLIGHT = vec3(3000.0, 2000.0, 1000.0);
const vec3 LAMPLIGHT = vec3(1.0, 0.62, 0.28), PINK = vec3(1.0, 0.05, 0.22), CYAN = vec3(0.04, 0.6, 1.0);
const vec3 SIGN = vec3(-5.7, 4.9, 11.0);
const float FAR = 1e4;

float hash(vec2 key) {
    uint bits = uint(int(key.x)) * 0x9e3779b1u + uint(int(key.y)) * 0x85ebca6bu;
    bits = (bits ^ (bits >> 16)) * 0x7feb352du;
    return float(((bits ^ (bits >> 15)) * 0x846ca68bu) >> 8) / 16777216.0;
}

// Smooth noise of five sizes, from 0 to 1.
float mottled(vec2 point) {
    float sum = 0.0;
    for (float weight = 0.5; weight > 0.02; weight *= 0.5, point = 2.03 * point + 7.0) {
        vec2 cell = floor(point), blend = smoothstep(0.0, 1.0, point - cell);
        float top = mix(hash(cell), hash(cell + vec2(1.0, 0.0)), blend.x);
        sum += weight * mix(top, mix(hash(cell + vec2(0.0, 1.0)), hash(cell + 1.0), blend.x), blend.y);
    }
    return sum;
}

vec3 clear_sky(vec3 ray) {
    float height = max(ray.y, 0.0), from_sun = distance(ray, SUN);
    vec3 glow = vec3(0.55, 0.19, 0.045) * exp(-9.0 * height) * (0.25 + exp(-2.5 * from_sun));
    return mix(vec3(0.05, 0.055, 0.09), vec3(0.008, 0.022, 0.07), min(2.2 * height, 1.0)) + glow;
}

vec3 sky(vec3 ray) {
    float bearing = atan(ray.x, ray.z), cloud = smoothstep(0.5, 0.8, mottled(ray.xz / (abs(ray.y) + 0.12) * vec2(0.9, 2.2)));
    vec3 light = mix(clear_sky(ray), vec3(0.03, 0.025, 0.04) + vec3(0.5, 0.16, 0.06) * exp(-4.0 * distance(ray, SUN)), 0.8 * cloud);
    if (ray.y < 0.005 + 0.06 * mottled(vec2(5.0 * bearing, 3.0))) return 0.12 * light + vec3(0.012, 0.011, 0.02);
    return light;
}

vec3 lamp(int nth) {
    return vec3(-3.2, 6.2, 15.0 + 11.0 * float(nth));
}

float from_line(vec2 point, vec2 start, vec2 end) {
    vec2 along = end - start;
    return distance(point, start + along * clamp(dot(point - start, along) / dot(along, along), 0.0, 1.0));
}

// The word OPEN in a frame.
vec3 neon(vec2 point) {
    const vec4 STROKES[10] = {
        {-0.55, -0.3, -0.55, 0.3}, {-0.55, 0.3, -0.3, 0.3}, {-0.55, -0.02, -0.3, -0.02},
        {0.1, -0.3, 0.1, 0.3}, {0.1, 0.3, 0.45, 0.3}, {0.1, 0.0, 0.38, 0.0}, {0.1, -0.3, 0.45, -0.3},
        {0.68, -0.3, 0.68, 0.3}, {0.68, 0.3, 1.1, -0.3}, {1.1, -0.3, 1.1, 0.3},
    };
    float letters = abs(from_line(point, vec2(-0.95, -0.08), vec2(-0.95, 0.08)) - 0.22);
    if (point.x > -0.3) letters = min(letters, abs(distance(point, vec2(-0.3, 0.14)) - 0.16));
    for (int nth = 0; nth < 10; nth++) letters = min(letters, from_line(point, STROKES[nth].xy, STROKES[nth].zw));
    float frame = abs(length(max(abs(point) - vec2(1.25, 0.35), 0.0)) - 0.2);
    return PINK * (letters < 0.02 ? 22.0 : 0.06 * exp(-9.0 * letters)) + CYAN * (frame < 0.013 ? 12.0 : 0.04 * exp(-9.0 * frame));
}

// What falls on a surface from the sky, the lamps and the sign.
vec3 lit(vec3 point, vec3 normal) {
    vec3 light = vec3(0.035, 0.04, 0.065), to_sign = SIGN - vec3(0.0, 0.0, 0.5) - point;
    for (int nth = 0; nth < LAMPS; nth++) {
        vec3 to_lamp = lamp(nth) - point;
        light += LAMPLIGHT * 16.0 * max(dot(to_lamp, normal), 0.0) * smoothstep(-2.0, 3.0, to_lamp.y) / pow(length(to_lamp), 3.0);
    }
    return light + (PINK + 0.4 * CYAN) * 2.0 * max(dot(to_sign, normal), 0.0) / pow(length(to_sign), 3.0);
}

vec3 wall(vec3 point, vec3 normal, float seed) {
    vec2 place = vec2(point.x + point.z, point.y), bay = place / vec2(2.3, 3.1), from_middle = abs(fract(bay) - 0.5);
    vec3 light = lit(point, normal);
    if (from_middle.x > 0.24 || from_middle.y > 0.27) return light * mix(vec3(0.3, 0.2, 0.15), vec3(0.3), seed) * (0.4 + mottled(2.0 * place));
    float room = hash(floor(bay) + 50.0);
    bool is_lit = room > 0.8 && from_middle.x > 0.012 && abs(fract(bay.y) - 0.6) > 0.008;
    return is_lit ? vec3(1.0, 0.55, 0.22) * 4.0 * (room - 0.78) * mottled(vec2(9.0, 0.6) * place) : 0.08 * light;
}

// Shortens `reach` if the ray meets the box before that.
bool meets(vec3 from, vec3 ray, vec3 low, vec3 high, inout float reach, inout vec3 normal) {
    vec3 enters = min((low - from) / ray, (high - from) / ray), leaves = max((low - from) / ray, (high - from) / ray);
    float first = max(enters.x, max(enters.y, enters.z));
    if (first < 0.0 || first > min(reach, min(leaves.x, min(leaves.y, leaves.z)))) return false;
    reach = first, normal = -sign(ray) * step(first, enters);
    return true;
}

// Everything but the ground and the sun, if it is nearer than `reach`. Alpha is its distance.
vec4 street(vec3 from, vec3 ray, float reach) {
    vec3 normal, light = sky(ray);
    float seed = -1.0;
    for (int nth = 0; nth < BUILDINGS; nth++) {
        float own = hash(vec2(nth, 9.0)), start = 11.5 * float(nth);
        if (meets(from, ray, vec3(-30.0, 0.0, start), vec3(-7.4 - own, 6.2 + 3.1 * floor(4.0 * own), start + 11.5), reach, normal)) seed = own;
    }
    if (seed >= 0.0) light = wall(from + ray * reach, normal, seed);
    for (int nth = 0; nth < LAMPS; nth++) {
        vec3 bulb = lamp(nth);
        bool is_iron = meets(from, ray, bulb + vec3(-1.36, -6.2, -0.05), bulb + vec3(-1.26, 0.2, 0.05), reach, normal);
        is_iron = meets(from, ray, bulb + vec3(-1.3, 0.13, -0.03), bulb + vec3(0.0, 0.2, 0.03), reach, normal) || is_iron;
        is_iron = meets(from, ray, bulb + vec3(-0.25, 0.04, -0.12), bulb + vec3(0.2, 0.15, 0.12), reach, normal) || is_iron;
        if (is_iron) light = vec3(0.003);
        float along = dot(bulb - from, ray);
        if (along < reach && distance(from + ray * along, bulb) < 0.085) light = LAMPLIGHT * 260.0, reach = along;
    }
    if (meets(from, ray, SIGN - vec3(2.6, 0.03, 0.0), SIGN + vec3(0.0, 0.03, 0.06), reach, normal)) light = vec3(0.003);
    if (meets(from, ray, SIGN - vec3(1.6, 0.7, 0.05), SIGN + vec3(1.6, 0.7, 0.1), reach, normal)) {
        light = 0.002 + (normal.z < 0.0 ? neon((from + ray * reach - SIGN).xy) : vec3(0.0));
    }
    return vec4(light, reach);
}

// Wet asphalt draws the reflection of a light out towards the eye.
vec3 ground(vec3 point, vec3 ray) {
    float wet = smoothstep(0.4, 0.6, mottled(0.35 * point.xz)), grain = mottled(14.0 * point.xz), blur = mix(0.09, 0.035, wet);
    bool is_paint = abs(point.x - 2.2) < 0.07 && fract(point.z / 7.0) < 0.45;
    vec3 mirrored = normalize(ray * vec3(1.0, -1.0, 1.0)), glints = vec3(0.0);
    for (int nth = 0; nth < LAMPS + 2; nth++) {
        vec3 to_light = nth == LAMPS ? SUN : (nth < LAMPS ? lamp(nth) : SIGN) - point;
        vec3 power = nth == LAMPS ? 2e-5 * SUNLIGHT : (nth < LAMPS ? 14.0 * LAMPLIGHT : 5.0 * PINK) / dot(to_light, to_light);
        vec2 away = (normalize(to_light) - mirrored).xy / (blur * vec2(nth > LAMPS ? 1.2 : 0.35, 1.8));
        glints += power * exp(-length(away)) / (blur * blur);
    }
    vec3 reflected = 0.6 * street(point, normalize(mirrored + vec3(0.0, blur * (grain - 0.3), 0.0)), FAR).rgb;
    float fresnel = 0.03 + 0.6 * pow(1.0 + ray.y, 7.0);
    vec3 shine = (min(reflected, 0.3) + 0.25 * glints * grain * grain) * fresnel * mix(0.5, 1.0, wet);
    return lit(point, vec3(0.0, 1.0, 0.0)) * (is_paint ? 0.5 : 0.14 * grain) + shine;
}

vec3 seen(vec3 ray) {
    const vec3 EYE = vec3(0.5, 1.7, 0.0);
    float to_ground = ray.y < 0.0 ? min(-EYE.y / ray.y, FAR) : FAR;
    vec4 found = street(EYE, ray, to_ground);
    if (found.a == FAR) return found.rgb + (distance(ray, SUN) < 0.007 ? SUNLIGHT : vec3(0.0));
    vec3 light = found.a == to_ground ? ground(EYE + ray * to_ground, ray) : found.rgb;
    return mix(0.15 * clear_sky(ray), light, exp(-found.a / 350.0));
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(scene);
    if (any(greaterThanEqual(pixel, size))) return;
    vec3 light = vec3(0.0);
    for (int nth = 0; nth < SAMPLES; nth++) {
        vec2 place = (vec2(pixel) + fract(float(nth) * vec2(0.7548777, 0.5698403)) - 0.5 * vec2(size)) / float(size.y);
        light += seen(normalize(vec3(place.x - 0.06, 0.17 - place.y, 1.05)));
    }
    imageStore(scene, pixel, vec4(light / float(SAMPLES), 1.0));
}
