// C entry points that call Python functions and, unlike ctypes callbacks, let their exceptions
// through to the Cython code that called. All arguments of CuPy's runtime travel in integer
// registers, so one signature serves them all.
#include <cstdint>
#include <utility>

extern "C" {
void* PyObject_CallFunction(void* callable, const char* format, ...);
int64_t PyLong_AsLongLong(void* number);
void Py_DecRef(void* object);
}

namespace {

constexpr int MOST = 64;
struct Target { void* function; bool returns_object; int64_t on_error; } targets[MOST];
int used;

template <int Index>
int64_t trampoline(uint64_t a, uint64_t b, uint64_t c, uint64_t d, uint64_t e) {
  const Target& target = targets[Index];
  void* result = PyObject_CallFunction(target.function, "KKKKK", a, b, c, d, e);
  if (target.returns_object) return reinterpret_cast<int64_t>(result);
  if (!result) return target.on_error;
  const int64_t number = PyLong_AsLongLong(result);
  Py_DecRef(result);
  return number;
}

template <int... Index>
void* address_of(int index, std::integer_sequence<int, Index...>) {
  void* addresses[] = {reinterpret_cast<void*>(trampoline<Index>)...};
  return addresses[index];
}

}  // namespace

extern "C" void* trampoline_to(void* function, int returns_object, int on_error) {
  targets[used] = {function, returns_object != 0, on_error};
  return address_of(used++, std::make_integer_sequence<int, MOST>());
}
