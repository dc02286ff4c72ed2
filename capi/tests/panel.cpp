// Draws the Dear ImGui panel with no window, and works every row of it with the mouse: panel OUT.ppm

#include <glowgraph_imgui.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <set>
#include <string>

namespace {

constexpr int WIDTH = 420;
constexpr int HEIGHT = 2000;

void expect(bool is_met, const std::string &claim) {
    if (!is_met) {
        (void)std::fprintf(stderr, "not true: %s\n", claim.c_str());
        std::exit(EXIT_FAILURE);
    }
}

glowgraph_settings defaults(glowgraph_technique technique) {
    glowgraph_settings settings{};
    settings.struct_size = sizeof settings;
    glowgraph_settings_default(&settings);
    settings.technique = technique;
    return settings;
}

// A fresh Dear ImGui with the panel in its one window.
class Screen {
public:
    explicit Screen(const glowgraph_settings &start) : settings_(start) {
        ImGui::CreateContext();
        ImGui::GetIO().IniFilename = nullptr;
        ImGui::GetIO().DisplaySize = ImVec2(WIDTH, HEIGHT);
        ImGui::GetIO().Fonts->GetTexDataAsAlpha8(&font_, &font_width_, &font_height_);
        // No two clicks may count as a double one.
        ImGui::GetIO().DeltaTime = 1.0F;
        expect(!frame() && !frame(), "a panel that nobody touches changes nothing");
    }
    Screen(const Screen &) = delete;
    Screen &operator=(const Screen &) = delete;
    ~Screen() { ImGui::DestroyContext(); }

    glowgraph_settings &settings() { return settings_; }

    // Presses at one place, drags a little to the right and lets go. Returns whether the panel told of a change.
    bool drag(float x, float y) {
        bool has_changed = false;
        for (int step = 0; step < 5; step++) {
            ImGui::GetIO().MousePos = ImVec2(x + (step > 1 ? 8.0F : 0.0F), y);
            ImGui::GetIO().MouseDown[0] = step == 1 || step == 2;
            has_changed |= frame();
        }
        return has_changed;
    }

    // Fills the last frame's triangles, each in the colour of its first corner.
    [[nodiscard]] std::vector<unsigned char> picture() const {
        std::vector<unsigned char> pixels(size_t{3} * WIDTH * HEIGHT);
        for (int nth = 0; nth < ImGui::GetDrawData()->CmdListsCount; nth++) {
            const ImDrawList &list = *ImGui::GetDrawData()->CmdLists[nth];
            for (int first = 0; first < list.IdxBuffer.Size; first += 3) {
                const auto corner = [&](int index) { return list.VtxBuffer[list.IdxBuffer[first + index]]; };
                fill(corner(0), corner(1), corner(2), pixels);
            }
        }
        return pixels;
    }

private:
    bool frame() {
        ImGui::NewFrame();
        ImGui::SetNextWindowPos(ImVec2(0, 0));
        ImGui::SetNextWindowSize(ImVec2(WIDTH, HEIGHT));
        ImGui::Begin("Bloom", nullptr, ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove);
        const bool has_changed = glowgraph_imgui_panel(&settings_);
        ImGui::End();
        ImGui::Render();
        return has_changed;
    }

    void fill(const ImDrawVert &a, const ImDrawVert &b, const ImDrawVert &c, std::vector<unsigned char> &pixels) const {
        const auto area = [](ImVec2 p, ImVec2 q, ImVec2 r) { return (q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x); };
        const auto [left, right] = std::minmax({a.pos.x, b.pos.x, c.pos.x});
        const auto [top, bottom] = std::minmax({a.pos.y, b.pos.y, c.pos.y});
        const float whole = area(a.pos, b.pos, c.pos);
        for (int y = std::max(static_cast<int>(top), 0); y < std::min(static_cast<int>(bottom) + 1, HEIGHT); y++) {
            for (int x = std::max(static_cast<int>(left), 0); x < std::min(static_cast<int>(right) + 1, WIDTH); x++) {
                const ImVec2 at(static_cast<float>(x) + 0.51F, static_cast<float>(y) + 0.5F);
                const float of_a = area(at, b.pos, c.pos) / whole;
                const float of_b = area(a.pos, at, c.pos) / whole;
                const float of_c = 1.0F - of_a - of_b;
                if (of_a >= 0 && of_b >= 0 && of_c >= 0) {
                    const ImVec2 uv(of_a * a.uv.x + of_b * b.uv.x + of_c * c.uv.x, of_a * a.uv.y + of_b * b.uv.y + of_c * c.uv.y);
                    blend(a.col, uv, &pixels[3 * static_cast<size_t>(y * WIDTH + x)]);
                }
            }
        }
    }

    void blend(ImU32 color, ImVec2 uv, unsigned char *pixel) const {
        const int row = static_cast<int>(uv.y * static_cast<float>(font_height_));
        const int column = static_cast<int>(uv.x * static_cast<float>(font_width_));
        const unsigned alpha = (color >> 24U) * font_[row * font_width_ + column] / 255U;
        for (unsigned channel = 0; channel < 3; channel++) {
            const unsigned value = color >> (8U * channel) & 255U;
            pixel[channel] = static_cast<unsigned char>((value * alpha + pixel[channel] * (255U - alpha)) / 255U);
        }
    }

    glowgraph_settings settings_;
    unsigned char *font_ = nullptr;
    int font_width_ = 0;
    int font_height_ = 0;
};

std::set<std::string> differences(const glowgraph_settings &first, const glowgraph_settings &second) {
    std::set<std::string> names;
    for (const glowgraph_setting_info *info : glowgraph_imgui_detail::table()) {
        const auto field = [&](const glowgraph_settings &all) { return reinterpret_cast<const char *>(&all) + info->offset; };
        const size_t bytes = size_t{info->count} * (info->kind == GLOWGRAPH_SETTING_KIND_COLOR ? 12 : 4);
        if (std::memcmp(field(first), field(second), bytes) != 0) {
            names.insert(info->name);
        }
    }
    return names;
}

// Tries the row at each height, and then what it opens below itself. Returns the settings that one row changed alone.
std::set<std::string> edited_by_mouse(glowgraph_technique technique) {
    const glowgraph_settings start = defaults(technique);
    // Each is where to press first, and how far below that to press then. The rows are 23 pixels apart, or less.
    const std::array<ImVec2, 4> presses = {ImVec2(12, 0), ImVec2(60, 0), ImVec2(60, 27), ImVec2(60, 44)};
    std::set<std::string> edited;
    for (int y = 14; y < 1400; y += 11) {
        for (const ImVec2 &press : presses) {
            Screen screen(start);
            bool has_changed = screen.drag(press.x, static_cast<float>(y));
            if (!has_changed && press.y > 0) {
                has_changed = screen.drag(press.x, static_cast<float>(y) + press.y);
            }
            const std::set<std::string> changed = differences(start, screen.settings());
            expect(has_changed || changed.empty(), "the panel tells of each change");
            expect(glowgraph_settings_validate(&screen.settings()) == GLOWGRAPH_SUCCESS, "an edit is valid");
            edited.insert(changed.size() > 1 ? "preset" : changed.empty() ? "" : *changed.begin());
        }
    }
    return edited;
}

}  // namespace

int main(int count, char **arguments) {
    expect(count == 2, "usage: panel OUT.ppm");
    for (const auto technique : {GLOWGRAPH_TECHNIQUE_NATURAL, GLOWGRAPH_TECHNIQUE_CONVOLUTION, GLOWGRAPH_TECHNIQUE_ATOMIC}) {
        const std::set<std::string> edited = edited_by_mouse(technique);
        expect(edited.count("preset") == 1, "a preset can be picked");
        for (const glowgraph_setting_info *info : glowgraph_imgui_detail::table()) {
            const size_t is_used = info->techniques >> technique & 1U;
            expect(edited.count(info->name) == is_used, std::string(info->name) + " has a row only if it is used");
        }
    }

    glowgraph_settings settings = defaults(GLOWGRAPH_TECHNIQUE_NATURAL);
    const std::vector<unsigned char> pixels = Screen(settings).picture();
    expect(std::count(pixels.begin(), pixels.end(), 255) > 20000, "the panel's text is drawn");
    std::ofstream file(arguments[1], std::ios::binary);
    file << "P6\n" << WIDTH << ' ' << HEIGHT << "\n255\n";
    file.write(reinterpret_cast<const char *>(pixels.data()), static_cast<std::streamsize>(pixels.size()));
    expect(file.flush().good(), "the picture is written");

    settings.radius = 99.0F;
    expect(!Screen(settings).drag(60, 40), "settings that are not valid are left alone");
    return 0;
}
