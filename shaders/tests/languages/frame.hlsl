// The frame of paint.comp, draw.vert and draw.frag, in HLSL.

RWStructuredBuffer<float4> outCorners : register(u1, space0);
[[spv::format_rgba8]] RWTexture2D<float4> outPattern : register(u3, space2);

[numthreads(4, 4, 1)]
void CSMain(uint3 id : SV_DispatchThreadID) {
    outPattern[id.xy] = float4(float2(id.xy) * float2(10.0, 20.0), 30.0, 0.0) / 255.0;
    if (id.x < 2 && id.y < 2) outCorners[2 * id.y + id.x] = float4(float2(id.xy) * float2(1.5, 2.0) - 1.0, 0.0, 1.0);
}

StructuredBuffer<float4> corners : register(t2, space0);
cbuffer material : register(b0, space2) {
    float4 tint;
    float glow;
};
Texture2D albedo : register(t1, space2);
Texture2D pattern : register(t4, space2);
SamplerState nearest : register(s6, space2);

struct Varyings {
    float4 position : SV_Position;
    float2 uv : TEXCOORD0;
};

Varyings VSMain(uint vertex : SV_VertexID) {
    Varyings output;
    output.position = corners[vertex];
    output.uv = output.position.xy * 0.5 + 0.5;
    return output;
}

float4 PSMain(Varyings input) : SV_Target {
    return albedo.Sample(nearest, input.uv) * tint + pattern.Sample(nearest, input.uv) * glow;
}
