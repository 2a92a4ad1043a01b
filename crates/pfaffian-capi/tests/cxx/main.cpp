// libpfaffian from C++: std::complex, and which threads run.
#include <dirent.h>
#include <pfaffian.h>
#include <pfapack.h>

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#define CHECK(condition) \
    ((condition) ? void() : (std::cerr << __LINE__ << ": " #condition "\n", std::_Exit(1)))

static void complex_entries() {
    const std::complex<double> i(0, 1);
    const std::vector<std::complex<double>> a = {0, 1. + i, 2, 3. * i, 0, 0, 4, 5. - i, 0, 0, 0, 6, 0, 0, 0, 0};
    std::complex<double> value;
    CHECK(!pfaffian_dense_z(PFAFFIAN_ROW_MAJOR, PFAFFIAN_UPPER, 4, a.data(), 4, &value, nullptr, nullptr));
    CHECK(std::abs(value - (-4. + 20. * i)) < 1e-13);
    std::vector<doublecmplx> band(4 * 4), copy = a;
    for (int column = 1; column <= 4; column++)
        for (int row = 1; row < column; row++)
            band[bandupper_fortran(row, column, 4, 3)] = a[dense_fortran(column, row, 4)];
    CHECK(!skbpfa(4, 3, band.data(), &value, "U") && std::abs(value - (-4. + 20. * i)) < 1e-13);
    int pivots[4];
    CHECK(!sktrf(4, copy.data(), pivots, "L", "P") && pivots[1] == 4 && imag(copy[1]) == 3);
}

static int running_threads() {
    DIR *tasks = opendir("/proc/self/task");
    CHECK(tasks);
    int count = 0;
    while (const dirent *task = readdir(tasks)) count += task->d_name[0] != '.';
    closedir(tasks);
    return count;
}

// The matrix with ones above the diagonal has Pfaffian 1.
static void threads_start_only_on_request() {
    const int n = 1200;
    std::vector<double> a(n * n, 1);
    double ours = 0, theirs = 0, parallel = 0;
    CHECK(!pfaffian_dense_d(PFAFFIAN_COLUMN_MAJOR, PFAFFIAN_UPPER, n, a.data(), n, &ours, nullptr, nullptr));
    CHECK(!skpfa(n, std::vector<double>(a).data(), &theirs, "U", "P"));
    CHECK((running_threads() > 1) == (std::getenv("PFAFFIAN_NUM_THREADS") != nullptr));

    pfaffian_options *raw = nullptr;
    CHECK(!pfaffian_options_new(&raw));
    std::unique_ptr<pfaffian_options, decltype(&pfaffian_options_free)> options(raw, pfaffian_options_free);
    CHECK(!pfaffian_options_set_threads(raw, 2));
    CHECK(!pfaffian_dense_d(PFAFFIAN_COLUMN_MAJOR, PFAFFIAN_UPPER, n, a.data(), n, &parallel, nullptr, raw));
    CHECK(running_threads() > 1);
    for (double value : {ours, theirs, parallel}) CHECK(std::abs(value - 1) < 1e-12);
}

static void each_thread_has_its_own_error() {
    std::vector<std::thread> threads;
    for (int id = 1; id <= 4; id++)
        threads.emplace_back([id] {
            for (int round = 0; round < 500; round++) {
                double value = 0;
                CHECK(pfaffian_dense_d(PFAFFIAN_ROW_MAJOR, PFAFFIAN_BOTH, -id, nullptr, 1, &value, nullptr, nullptr));
                std::vector<double> a(40 * 40, id);
                CHECK(!skpfa(40, a.data(), &value, "U", "P"));
                CHECK(std::abs(value / std::pow(id, 20) - 1) < 1e-13);
                CHECK(std::string(pfaffian_last_error()).find("n is -" + std::to_string(id)) == 0);
            }
        });
    for (auto &thread : threads) thread.join();
}

int main() {
    complex_entries();
    threads_start_only_on_request();
    each_thread_has_its_own_error();
    std::cout << "C++: passed\n";
}
