// Package testenv finds what tests need from outside the Go module: tools, Python and test data.
// Where a thing is absent the test skips and says why. In CI it fails instead.
package testenv

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

// Strict reports whether nothing may be skipped or replaced by a stand-in.
func Strict() bool { return os.Getenv("QUASI_TEST_STRICT") != "" }

// Missing ends a test that cannot run here.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if Strict() {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Root returns the folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Tool returns the path of the first of the named programs that is installed.
func Tool(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, "needs one of %q on the PATH", names)
	return ""
}

// Data returns the path of third-party test data, which is not part of the project.
// QUASI_TEST_DATA names its folder. Without that folder the test skips, in CI too.
func Data(t testing.TB, elements ...string) string {
	t.Helper()
	folder := os.Getenv("QUASI_TEST_DATA")
	if folder == "" {
		folder = filepath.Join(Root(), "..", "shared", "data")
	}
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("needs test data that is not part of the project (set QUASI_TEST_DATA): %v", err)
	}
	path := filepath.Join(append([]string{folder}, elements...)...)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "the folder of test data is incomplete: %v", err)
	}
	return path
}

// Python returns an interpreter that has the packages of integration/requirements.txt.
func Python(t testing.TB) string {
	t.Helper()
	path := PythonPath()
	if _, err := os.Stat(path); err != nil {
		Missing(t, "needs the Python environment that `make test` creates: %v", err)
	}
	return path
}

// PythonPath is where Python looks: at QUASI_PYTHON, or else in the environment that `make test` creates.
func PythonPath() string {
	return cmp.Or(os.Getenv("QUASI_PYTHON"), filepath.Join(Root(), ".cache", "venv", "bin", "python"))
}

// Binary returns the path of the quasi command, built from this checkout.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := BuildBinary()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// BuildBinary builds the quasi command into the checkout's .cache folder, once for each process.
var BuildBinary = sync.OnceValues(func() (string, error) {
	folder := filepath.Join(Root(), ".cache", "bin")
	install := exec.Command("go", "install", "./cmd/quasi")
	install.Dir = Root()
	install.Env = append(os.Environ(), "GOBIN="+folder, "CGO_ENABLED=0")
	if output, err := install.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building quasi: %w\n%s", err, output)
	}
	return exec.LookPath(filepath.Join(folder, "quasi"))
})
