// Package install_test installs quasi in each documented way, and runs it outside the checkout.
package install_test

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testenv"
)

const module = "github.com/quasi/quasi"

func run(t *testing.T, folder string, variables []string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, command[0]), command[1:]...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Env, cmd.Stderr = folder, append(os.Environ(), variables...), &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%q: %v\n%s%s", command, err, stdout, &stderr)
	}
	return strings.TrimSpace(string(stdout))
}

func TestArchive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("make dist needs a Unix shell")
	}
	// Without -trimpath, the build shares the cache of the other tests.
	dist, name := t.TempDir(), "quasi_v1.2.3_"+runtime.GOOS+"_"+runtime.GOARCH
	run(t, testenv.Root(), nil, "make", "dist", "DIST="+dist, "VERSION=v1.2.3", "PLATFORMS="+runtime.GOOS+"/"+runtime.GOARCH, "DIST_BUILD_FLAGS=",
		"PIP_WHEEL="+testenv.Python(t)+" -m pip wheel --no-build-isolation")

	wheels, _ := filepath.Glob(filepath.Join(dist, "quasi_clusters-*.whl"))
	if len(wheels) != 1 {
		t.Fatalf("the wheels are %q, want one", wheels)
	}
	var sums string
	for _, path := range []string{wheels[0], filepath.Join(dist, name+".tar.gz")} {
		sums += fmt.Sprintf("%x  %s\n", sha256.Sum256(read(t, path)), filepath.Base(path))
	}
	if got := string(read(t, filepath.Join(dist, "SHA256SUMS"))); got != sums {
		t.Errorf("SHA256SUMS has %q, want %q", got, sums)
	}
	run(t, dist, nil, "tar", "-xzf", name+".tar.gz")
	unpacked := filepath.Join(dist, name)
	read(t, filepath.Join(unpacked, "licenses", "github.com", "spf13", "cobra", "LICENSE.txt"))

	binary := filepath.Join(unpacked, "quasi")
	if !bytes.Equal(commandOfWheel(t, wheels[0]), read(t, binary)) {
		t.Error("the wheel holds another command than the archive")
	}
	if runtime.GOOS == "linux" {
		checkStatic(t, binary)
	}
	if version := run(t, unpacked, nil, binary, "version"); !strings.HasPrefix(version, "quasi v1.2.3\n") {
		t.Errorf("the version is %q", version)
	}
	if result := run(t, unpacked, nil, binary, "analyze", "examples/warehouses.csv", "--minimize", "cost"); !strings.Contains(result, `"rows":240`) {
		t.Errorf("the sample gave %q", result)
	}
	checkDemo(t, binary)
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func commandOfWheel(t *testing.T, path string) []byte {
	t.Helper()
	wheel, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer wheel.Close()
	names, _ := fs.Glob(wheel, "*.data/scripts/quasi")
	if len(names) != 1 {
		t.Fatalf("the wheel's commands are %q, want one", names)
	}
	content, err := fs.ReadFile(wheel, names[0])
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func checkStatic(t *testing.T, binary string) {
	t.Helper()
	file, err := elf.Open(binary)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if libraries, err := file.ImportedLibraries(); err != nil || len(libraries) > 0 {
		t.Errorf("the binary needs the libraries %q (%v)", libraries, err)
	}
}

// TestGoInstall needs no network: git is sent to a local repository, and libraries come from the module cache.
func TestGoInstall(t *testing.T) {
	testenv.Binary(t) // fills the module cache
	repository, commit := commitCheckout(t)
	cache, bin := run(t, testenv.Root(), nil, "go", "env", "GOMODCACHE"), t.TempDir()
	variables := []string{
		"GOBIN=" + bin, "CGO_ENABLED=0", "GOFLAGS=-modcacherw", "GOPRIVATE=" + module, "GONOPROXY=" + module, "GOSUMDB=off",
		"GOPROXY=file://" + filepath.ToSlash(filepath.Join(cache, "cache", "download")),
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + filepath.ToSlash(repository) + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
	}
	t.Cleanup(func() { forgetVersion(t, cache, commit) })
	run(t, t.TempDir(), variables, "go", "install", module+"/cmd/quasi@"+commit)

	binary := filepath.Join(bin, "quasi")
	if version := run(t, bin, nil, binary, "version"); !strings.Contains(version, commit) {
		t.Errorf("the version %q does not name the commit %s", version, commit)
	}
	checkDemo(t, binary)
}

// commitCheckout returns a new repository whose one commit has the files of the checkout as they are now.
func commitCheckout(t *testing.T) (repository, commit string) {
	repository = t.TempDir()
	run(t, repository, nil, "git", "init", "--quiet", "--bare")
	variables := []string{"GIT_DIR=" + repository, "GIT_WORK_TREE=" + testenv.Root(), "GIT_CONFIG_GLOBAL=" + os.DevNull}
	run(t, testenv.Root(), variables, "git", "add", "--all")
	run(t, testenv.Root(), variables, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet", "--message=Install")
	return repository, run(t, repository, nil, "git", "rev-parse", "--short=12", "HEAD")
}

// forgetVersion takes the test's commit out of the module cache. A cache of its own would mean compiling every library again.
func forgetVersion(t *testing.T, cache, commit string) {
	for _, pattern := range []string{module + "@*-" + commit, "cache/download/" + module + "/@v/*-" + commit + ".*"} {
		paths, _ := filepath.Glob(filepath.Join(cache, pattern))
		for _, path := range paths {
			if err := os.RemoveAll(path); err != nil {
				t.Error(err)
			}
		}
	}
}

func checkDemo(t *testing.T, binary string) {
	t.Helper()
	output := run(t, t.TempDir(), nil, binary, "demo", "--duration", "2s", "--listen", "127.0.0.1:0")
	if !strings.Contains(output, "new f1") {
		t.Errorf("the demo printed no result:\n%s", output)
	}
}
