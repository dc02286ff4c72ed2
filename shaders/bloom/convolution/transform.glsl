// Each workgroup takes one row or column of one plane: it loads the line, transforms it forward, multiplies
// it by the kernel's spectrum, transforms it back and stores it. `steps` says which of these a pass does.
//
// The forward transform works in place and leaves its frequencies shuffled, and the way back takes them in
// that order. A product does not care about the order, so they are never sorted. The line's length is a push
// constant, so one pipeline serves every pass and every size.

#include "bloom/border.glsl"
#include "fourier.glsl"

layout(local_size_x = 64, local_size_x_id = 0) in;

// Loads real cells from the glow. Without it, the source has planes.
const uint STEP_READ_GLOW = 1u;
// The line is a real one of twice the length, with its second half as the imaginary part. Turning point n
// by n/4 turns over the length makes a product of spectra the convolution of such real lines.
const uint STEP_TWIST = 2u;
const uint STEP_FORWARD = 4u;
const uint STEP_MULTIPLY = 8u;
const uint STEP_BACK = 16u;
// Undoes the twist, and stores the largest value of the real line after its last point.
const uint STEP_FINISH = 32u;

// Red, green and blue of each view are a plane each. No pass reads the planes that it writes, since Metal forbids that.
layout(binding = 0, rg32f) uniform writeonly image2DArray planes;
layout(binding = 1) uniform sampler2DArray source;
layout(binding = 2) uniform sampler2DArray spectrum;

layout(push_constant) uniform Constants {
    uint steps;
    int axis;
    int points;
    // Four bits for each stage's radix, the first stage's lowest.
    uint radices;
    // The source has this many values. The line starts `lead` before them and ends `lead` after, as the
    // border says, and is then filled with zeros.
    int held;
    int lead;
    uint border;
    float scale;
    // The part of the line that is stored.
    int first_kept;
    int kept;
    // For `turn`: the angle of the twist, and that of each stage.
    float twist_angle;
    float stage_angles[8];
};

shared uint peak_bits;

// The shader that includes this file says where the workgroup keeps its line.
vec2 get(int point);
void put(int point, vec2 value);
void wait_for_line();

bool does(uint step) {
    return (steps & step) != 0u;
}

// A point of this workgroup's line, in the planes.
ivec3 texel_of(int point) {
    ivec2 texel = ivec2(point, gl_WorkGroupID.x);
    return ivec3(axis == 0 ? texel : texel.yx, gl_WorkGroupID.y);
}

// Where the source has a position of the line. It holds the view's cells, and one more on each side.
int in_source(int position) {
    int index = position - lead;
    int inside = 1 + int(folded(border, float(index) - 0.5, float(held - 2)));
    return clamp(index >= 0 && index < held ? index : inside, 0, held - 1);
}

float gain_at(int position) {
    return position < held + 2 * lead ? scale : 0.0;
}

float glow_at(int position) {
    vec3 light = texelFetch(source, ivec3(in_source(position), gl_WorkGroupID.x, gl_WorkGroupID.y / 3u), 0).rgb;
    uint channel = gl_WorkGroupID.y % 3u;
    return (channel == 0u ? light.r : channel == 1u ? light.g : light.b) * gain_at(position);
}

void load() {
    int first = int(gl_LocalInvocationID.x), stride = int(gl_WorkGroupSize.x);
    // Two loops in place of a branch within one, because a software driver would run both sides for each point.
    for (int point = first; point < (does(STEP_READ_GLOW) ? points : 0); point += stride) {
        put(point, times(vec2(glow_at(point), glow_at(point + points)), turn(point, 4 * points, twist_angle)));
    }
    for (int point = first; point < (does(STEP_READ_GLOW) ? 0 : points); point += stride) {
        vec2 value = texelFetch(source, texel_of(in_source(point)), 0).xy * gain_at(point);
        if (does(STEP_TWIST)) value = times(value, turn(point, 4 * points, twist_angle));
        // The way back is the forward transform of the conjugate, conjugated.
        put(point, does(STEP_FORWARD) ? value : conjugate(value));
    }
}

// Transforms groups of `radix` points that lie `spacing` apart. Forward, that splits each block of
// `radix * spacing` points into `radix` blocks. On the way back, it joins them again.
void stage(const int radix, int spacing, float angle, bool is_back) {
    for (int group = int(gl_LocalInvocationID.x); group * radix < points; group += int(gl_WorkGroupSize.x)) {
        int block = int((float(group) + 0.5) / float(spacing)), place = group - block * spacing;
        int first = block * radix * spacing + place;
        vec2 values[LARGEST_RADIX], turns[LARGEST_RADIX];
        values[0] = get(first);
        for (int nth = 1; nth < radix; nth++) {
            turns[nth] = turn(nth * place, radix * spacing, angle);
            values[nth] = get(first + nth * spacing);
            if (is_back) values[nth] = times(values[nth], turns[nth]);
        }
        if (radix == 5) transform_5(values);
        if (radix == 6) transform_6(values);
        if (radix == 8) transform_8(values);
        if (radix == 9) transform_9(values);
        put(first, values[0]);
        for (int nth = 1; nth < radix; nth++) put(first + nth * spacing, is_back ? values[nth] : times(values[nth], turns[nth]));
    }
}

void transform(bool is_back) {
    int count = findMSB(radices) / 4 + 1, spacing = is_back ? 1 : points;
    for (int nth = 0; nth < count; nth++) {
        int index = is_back ? count - 1 - nth : nth, radix = int(bitfieldExtract(radices, 4 * index, 4));
        if (!is_back) spacing /= radix;
        wait_for_line();
        if (radix == 5) stage(5, spacing, stage_angles[index], is_back);
        if (radix == 6) stage(6, spacing, stage_angles[index], is_back);
        if (radix == 8) stage(8, spacing, stage_angles[index], is_back);
        if (radix == 9) stage(9, spacing, stage_angles[index], is_back);
        if (is_back) spacing *= radix;
    }
    wait_for_line();
}

void multiply() {
    for (int point = int(gl_LocalInvocationID.x); point < points; point += int(gl_WorkGroupSize.x)) {
        vec2 factor = texelFetch(spectrum, ivec3(texel_of(point).xy, gl_WorkGroupID.y % 3u), 0).xy;
        put(point, conjugate(times(get(point), factor)));
    }
}

void store() {
    vec2 peak = vec2(0.0);
    for (int point = int(gl_LocalInvocationID.x); point < kept; point += int(gl_WorkGroupSize.x)) {
        vec2 value = get(first_kept + point);
        if (does(STEP_FINISH)) value = times(value, turn(point, 4 * points, twist_angle));
        imageStore(planes, texel_of(point), vec4(does(STEP_BACK) ? conjugate(value) : value, 0.0, 0.0));
        peak = max(peak, abs(value));
    }
    if (does(STEP_FINISH)) {
        // Floats that are not negative are in the same order as their bits.
        atomicMax(peak_bits, floatBitsToUint(max(peak.x, peak.y)));
        barrier();
        if (gl_LocalInvocationID.x == 0u) imageStore(planes, texel_of(points), vec4(uintBitsToFloat(peak_bits)));
    }
}

void main() {
    if (gl_LocalInvocationID.x == 0u) peak_bits = 0u;
    load();
    // A loop, so that the transform is compiled once for both ways.
    for (int way = does(STEP_FORWARD) ? 0 : 1; way < (does(STEP_BACK) ? 2 : 1); way++) {
        transform(way == 1);
        if (way == 0 && does(STEP_MULTIPLY)) multiply();
    }
    store();
}
