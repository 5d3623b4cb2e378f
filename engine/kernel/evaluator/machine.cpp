#include "machine.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>

namespace syzibp::evaluator {
namespace {

uint64_t replay(const Kernel& kernel, const Modulus& modulus, const Schedule& schedule, uint64_t* slots,
                const Poll& poll) {
    uint64_t failed = 0;
    for (size_t i = 1; i < schedule.pauses.size(); ++i) {
        failed |=
            kernel.run(modulus, &schedule.code[schedule.pauses[i - 1]], &schedule.code[schedule.pauses[i]], slots);
        poll();
    }
    return failed;
}

void store(const Kernel& kernel, const Modulus& modulus, const Schedule& schedule, const uint64_t* slots, size_t points,
           uint64_t* rows, const Poll& poll) {
    constexpr size_t OUTPUTS_BETWEEN_PAUSES = 1 << 16;
    const size_t count = schedule.outputs.size();
    for (size_t at = 0; at < count; at += OUTPUTS_BETWEEN_PAUSES) {
        const Words outputs{&schedule.outputs[at], std::min(OUTPUTS_BETWEEN_PAUSES, count - at)};
        kernel.store(modulus, slots, outputs, points, rows + at, count);
        poll();
    }
}

Block<uint64_t> slots_with(const std::vector<uint64_t>& constants, const Kernel& kernel, const Modulus& modulus,
                           const Schedule& schedule) {
    Block<uint64_t> slots = allocate<uint64_t>(schedule.slots * kernel.lanes);
    uint64_t residues[MAX_LANES];
    for (size_t i = 0; i < constants.size(); ++i) {
        std::fill_n(residues, kernel.lanes, constants[i] % modulus.p);
        kernel.load(modulus, residues, &slots[i * kernel.lanes]);
    }
    return slots;
}

}  // namespace

const std::map<std::string, const Kernels*>& supported_paths() {
    static const auto paths = [] {
        std::map<std::string, const Kernels*> found{{"portable", &portable_kernels}};
#ifdef SYZIBP_X86
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found["avx2"] = &avx2_kernels;
        if (__builtin_cpu_supports("avx512f")) {
            found["avx512"] = &avx512_kernels;
            found["emulated-ifma"] = &emulated_ifma_kernels;
            if (__builtin_cpu_supports("avx512ifma")) found["ifma"] = &ifma_kernels;
        }
#elif defined(__aarch64__)
        found["neon"] = &neon_kernels;
#endif
        return found;
    }();
    return paths;
}

Machine::Machine(std::shared_ptr<const Plan> plan, uint64_t prime, const Poll& poll)
    : plan_(std::move(plan)), modulus_(prime), constants_(plan_->constant.outputs.size()) {
    const Kernel& kernel = portable_kernels.widths[0];
    const Block<uint64_t> slots = slots_with(plan_->integers, kernel, modulus_, plan_->constant);
    constants_failed_ = replay(kernel, modulus_, plan_->constant, slots.get(), poll) != 0;
    store(kernel, modulus_, plan_->constant, slots.get(), 1, constants_.data(), poll);
}

Machine::Workspace Machine::take_workspace(const Kernel& kernel) {
    {
        const std::lock_guard<std::mutex> lock(mutex_);
        while (!idle_.empty()) {
            Workspace workspace = std::move(idle_.back());
            idle_.pop_back();
            if (workspace.kernel == &kernel) return workspace;
        }
    }
    return {&kernel, slots_with(constants_, kernel, modulus_, plan_->varying)};
}

void Machine::evaluate_block(Workspace& workspace, const uint64_t* points, size_t count, uint64_t* values, bool* ok,
                             const Poll& poll) const {
    const Kernel& kernel = *workspace.kernel;
    const Schedule& schedule = plan_->varying;
    uint64_t residues[MAX_LANES] = {};
    for (size_t input = 0; input < plan_->inputs; ++input) {
        for (size_t lane = 0; lane < count; ++lane) residues[lane] = points[lane * plan_->inputs + input] % modulus_.p;
        kernel.load(modulus_, residues, &workspace.slots[(constants_.size() + input) * kernel.lanes]);
    }
    const uint64_t failed =
        constants_failed_ ? UINT64_MAX : replay(kernel, modulus_, schedule, workspace.slots.get(), poll);
    if (!constants_failed_) store(kernel, modulus_, schedule, workspace.slots.get(), count, values, poll);
    for (size_t lane = 0; lane < count; ++lane) {
        ok[lane] = !(failed >> lane & 1);
        if (!ok[lane]) std::fill_n(values + lane * schedule.outputs.size(), schedule.outputs.size(), 0);
    }
}

void Machine::evaluate(const Kernel& kernel, size_t threads, const uint64_t* points, size_t count, uint64_t* values,
                       bool* ok, const Poll& poll) {
    struct Stopped {};
    std::atomic<size_t> next{0};
    std::atomic<bool> stop{false};
    const auto work = [&](const Poll& pause) {
        Workspace workspace = take_workspace(kernel);
        for (size_t at; (at = next.fetch_add(kernel.lanes)) < count; pause())
            evaluate_block(workspace, points + at * plan_->inputs, std::min(kernel.lanes, count - at),
                           values + at * plan_->varying.outputs.size(), ok + at, pause);
        const std::lock_guard<std::mutex> lock(mutex_);
        idle_.push_back(std::move(workspace));
    };
    const Poll obey_stop = [&] {
        if (stop) throw Stopped();
    };

    std::vector<std::future<void>> helpers;  // each waits for its thread when it is destroyed
    try {
        for (size_t thread = 1; thread < threads && thread * kernel.lanes < count; ++thread) {
            try {
                helpers.push_back(std::async(std::launch::async, work, std::cref(obey_stop)));
            } catch (const std::system_error&) {
                break;  // the system allows no more threads, so those that run share the work
            }
        }
        work(poll);
        for (auto& helper : helpers) {
            while (helper.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) poll();
            helper.get();
        }
    } catch (...) {
        stop = true;
        throw;
    }
}

}  // namespace syzibp::evaluator
