#include "output/progress_display.h"

#include "base/progress.h"

#include <system_error>

namespace dpgstar {

ProgressDisplay::ProgressDisplay(std::ostream &screen, std::ostream &errors, ProgressStyle style)
    : line(*screen.rdbuf(), style), on_screen(screen, *this), on_errors(errors, *this) {
  try {
    watcher = std::thread([this, stop = stopping.get_future()] { watch(stop); });
  } catch (const std::system_error &) { // A run that is allowed no thread goes on without progress.
  }
}

ProgressDisplay::~ProgressDisplay() {
  stopping.set_value();
  if (watcher.joinable())
    watcher.join();
  line.erase();
}

void ProgressDisplay::announce(const std::string &text, bool is_long) {
  const std::scoped_lock lock(mutex);
  line.announce(text, is_long);
}

void ProgressDisplay::watch(const std::future<void> &stop) {
  constexpr std::chrono::milliseconds tick(200);
  while (stop.wait_for(tick) == std::future_status::timeout)
    try {
      const std::scoped_lock lock(mutex);
      if (line.is_due(now()))
        line.show(progress_text(), now());
    } catch (const std::bad_alloc &) { // The run meets it too, and tells the user.
    }
}

double ProgressDisplay::now() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::streamsize ProgressDisplay::Tap::xsputn(const char *text, std::streamsize size) {
  const std::scoped_lock lock(display.mutex);
  if (size > 0)
    display.line.make_way(text[size - 1], display.now());
  return target->sputn(text, size);
}

ProgressDisplay::Tap::int_type ProgressDisplay::Tap::overflow(int_type letter) {
  if (traits_type::eq_int_type(letter, traits_type::eof()))
    return traits_type::not_eof(letter);
  const char one = traits_type::to_char_type(letter);
  return xsputn(&one, 1) == 1 ? letter : traits_type::eof();
}

int ProgressDisplay::Tap::sync() {
  const std::scoped_lock lock(display.mutex);
  return target->pubsync();
}

} // namespace dpgstar
