// A Dear ImGui panel for glowgraph's settings, made from glowgraph_settings_table. For C++11 and Dear ImGui 1.86 or
// later. MIT OR Apache-2.0.
//
//     if (ImGui::Begin("Bloom")) {
//         glowgraph_imgui_panel(&settings);
//     }
//     ImGui::End();

#ifndef GLOWGRAPH_IMGUI_H
#define GLOWGRAPH_IMGUI_H

#include <glowgraph.h>
#include <imgui.h>

#include <cstring>
#include <vector>

namespace glowgraph_imgui_detail {

inline void show_help(const glowgraph_setting_info &info) {
    if (ImGui::IsItemHovered() && !ImGui::IsItemActive()) {
        ImGui::SetTooltip("%s%s", info.help, info.rebuilds != VK_FALSE ? "\nThis can take a rebuild." : "");
    }
}

inline void edit_number(const glowgraph_setting_info &info, const char *label, float *value) {
    const bool spans_octaves = info.least >= 0.0F && info.most >= 8.0F;
    const int flags = ImGuiSliderFlags_AlwaysClamp | (spans_octaves ? ImGuiSliderFlags_Logarithmic : 0);
    ImGui::SliderFloat(label, value, info.least, info.most, info.most < 100.0F ? "%.4f" : "%.2f", flags);
}

// The box and the slider together are as wide as any other row's widget. Moving the slider turns the setting on.
inline void edit_optional(const glowgraph_setting_info &info, float *value) {
    bool is_on = *value != GLOWGRAPH_UNSET;
    const float before = is_on ? *value : info.start;
    float number = before;
    const float gap = ImGui::GetStyle().ItemInnerSpacing.x;
    const float width = ImGui::CalcItemWidth() - ImGui::GetFrameHeight() - gap;
    ImGui::Checkbox("##is on", &is_on);
    ImGui::SameLine(0.0F, gap);
    ImGui::SetNextItemWidth(width);
    ImGui::PushStyleVar(ImGuiStyleVar_Alpha, ImGui::GetStyle().Alpha * (is_on ? 1.0F : 0.5F));
    edit_number(info, info.name, &number);
    ImGui::PopStyleVar();
    *value = is_on || number != before ? number : GLOWGRAPH_UNSET;
}

inline void edit_choice(const glowgraph_setting_info &info, uint32_t &value) {
    int chosen = -1;
    for (uint32_t nth = 0; nth < info.choice_count; nth++) {
        chosen = info.choice_values[nth] == value ? static_cast<int>(nth) : chosen;
    }
    if (ImGui::Combo(info.name, &chosen, info.choice_names, static_cast<int>(info.choice_count))) {
        value = info.choice_values[chosen];
    }
}

// A flag, a choice or a whole number. It may be an enum, which C++ lets no pointer to uint32_t reach.
inline void edit_integer(const glowgraph_setting_info &info, void *field) {
    uint32_t value = 0;
    std::memcpy(&value, field, sizeof value);
    if (info.kind == GLOWGRAPH_SETTING_KIND_FLAG) {
        bool is_on = value != VK_FALSE;
        value = ImGui::Checkbox(info.name, &is_on) ? static_cast<uint32_t>(is_on) : value;
    } else if (info.kind == GLOWGRAPH_SETTING_KIND_CHOICE) {
        edit_choice(info, value);
    } else {
        const auto least = static_cast<uint32_t>(info.least);
        const auto most = static_cast<uint32_t>(info.most);
        ImGui::SliderScalar(info.name, ImGuiDataType_U32, &value, &least, &most, "%u", ImGuiSliderFlags_AlwaysClamp);
    }
    std::memcpy(field, &value, sizeof value);
}

// Numbers or colours, each in a row of its own.
inline void edit_floats(const glowgraph_setting_info &info, const char *label, float *values) {
    for (size_t nth = 0; nth < info.count; nth++) {
        ImGui::PushID(static_cast<int>(nth));
        if (info.kind == GLOWGRAPH_SETTING_KIND_COLOR) {
            ImGui::ColorEdit3(label, values + 3 * nth, ImGuiColorEditFlags_Float | ImGuiColorEditFlags_HDR);
        } else {
            edit_number(info, label, values + nth);
        }
        ImGui::PopID();
    }
}

inline void edit(const glowgraph_setting_info &info, glowgraph_settings &settings) {
    void *field = reinterpret_cast<char *>(&settings) + info.offset;
    auto *floats = static_cast<float *>(field);
    ImGui::PushID(info.name);
    ImGui::BeginGroup();
    if (info.kind == GLOWGRAPH_SETTING_KIND_OPTIONAL) {
        edit_optional(info, floats);
    } else if (info.kind != GLOWGRAPH_SETTING_KIND_NUMBER && info.kind != GLOWGRAPH_SETTING_KIND_COLOR) {
        edit_integer(info, field);
    } else if (info.count == 1) {
        edit_floats(info, info.name, floats);
    } else if (ImGui::TreeNode(info.name)) {
        edit_floats(info, "##one", floats);
        ImGui::TreePop();
    }
    ImGui::EndGroup();
    show_help(info);
    ImGui::PopID();
}

inline void pick_preset(glowgraph_settings &settings) {
    // In the order of glowgraph_preset.
    static const char *const NAMES[] = {"clean", "eye", "cinema", "anamorphic", "neon", "retro"};
    if (ImGui::BeginCombo("preset", "a look to start from")) {
        for (int nth = 0; nth < IM_ARRAYSIZE(NAMES); nth++) {
            if (ImGui::Selectable(NAMES[nth])) {
                glowgraph_settings_apply_preset(&settings, static_cast<glowgraph_preset>(nth));
            }
        }
        ImGui::EndCombo();
    }
}

// Empty if the library is older than this header.
inline std::vector<const glowgraph_setting_info *> table() {
    glowgraph_settings settings{};
    settings.struct_size = sizeof settings;
    uint32_t count = 0;
    glowgraph_settings_table(&settings, &count, nullptr);
    std::vector<const glowgraph_setting_info *> list(count);
    glowgraph_settings_table(&settings, &count, list.data());
    return list;
}

}  // namespace glowgraph_imgui_detail

/// Shows the presets, and the settings that the chosen technique uses, in the current window. Returns whether they
/// have changed. An edit that would make them invalid is undone, and settings that are not valid show their error.
inline bool glowgraph_imgui_panel(glowgraph_settings *settings) {
    namespace detail = glowgraph_imgui_detail;
    static const std::vector<const glowgraph_setting_info *> TABLE = detail::table();
    if (glowgraph_settings_validate(settings) != GLOWGRAPH_SUCCESS) {
        ImGui::TextWrapped("%s", glowgraph_last_error());
        return false;
    }

    glowgraph_settings edited = *settings;
    ImGui::PushID("glowgraph");
    ImGui::PushItemWidth(-12.0F * ImGui::GetFontSize());
    detail::pick_preset(edited);
    const char *group = "";
    bool is_open = false;
    for (const glowgraph_setting_info *info : TABLE) {
        if ((info->techniques >> settings->technique & 1U) == 0) {
            continue;
        }
        if (std::strcmp(group, info->group) != 0) {
            group = info->group;
            is_open = ImGui::CollapsingHeader(group, ImGuiTreeNodeFlags_DefaultOpen);
        }
        if (is_open) {
            detail::edit(*info, edited);
        }
    }
    ImGui::PopItemWidth();
    ImGui::PopID();

    // The struct has no padding, and a number that has the same bits is unchanged.
    const bool has_changed = std::memcmp(static_cast<void *>(&edited), static_cast<void *>(settings), sizeof edited) != 0;
    if (!has_changed || glowgraph_settings_validate(&edited) != GLOWGRAPH_SUCCESS) {
        return false;
    }
    *settings = edited;
    return true;
}

#endif
