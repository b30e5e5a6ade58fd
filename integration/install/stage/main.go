// Stage builds the quasi command for one platform, into a folder that also gets the licences of all code in it.
// The archives and the Python wheels are packed from such a folder. Run it in the root of the checkout:
//
//	go run ./integration/install/stage FOLDER OS/ARCH VERSION [BUILD FLAG...]
package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const command = "./cmd/quasi"

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|notice|copying)`)

func main() {
	if len(os.Args) < 4 || !strings.Contains(os.Args[2], "/") {
		fmt.Fprintln(os.Stderr, "usage: stage FOLDER OS/ARCH VERSION [BUILD FLAG...]")
		os.Exit(2)
	}
	if err := stage(os.Args[1], platform(os.Args[2]), os.Args[3], os.Args[4:]); err != nil {
		fmt.Fprintln(os.Stderr, "stage:", err)
		os.Exit(1)
	}
}

func stage(folder string, target platform, version string, buildFlags []string) error {
	output := []string{"-ldflags", "-s -w -X main.release=" + version, "-o", folder + string(filepath.Separator), command}
	if _, err := target.runGo(slices.Concat([]string{"build"}, buildFlags, output)...); err != nil {
		return err
	}
	sources, err := target.sources()
	if err != nil {
		return err
	}
	for name, source := range sources {
		if err := copyLicences(source, filepath.Join(folder, "licenses", name)); err != nil {
			return fmt.Errorf("the licence of %s: %w", name, err)
		}
	}
	return copyLicences(".", folder)
}

// A platform is written OS/ARCH, as `go tool dist list` has it.
type platform string

func (p platform) runGo(arguments ...string) (string, error) {
	system, processor, _ := strings.Cut(string(p), "/")
	cmd := exec.Command("go", arguments...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", arguments[0], err)
	}
	return string(bytes.TrimSpace(output)), nil
}

// sources returns the folder of each library that is linked into the command, and that of Go itself.
func (p platform) sources() (map[string]string, error) {
	root, rootErr := p.runGo("env", "GOROOT")
	list, listErr := p.runGo("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", command)
	sources := map[string]string{"go": root}
	for line := range strings.Lines(list) {
		module, folder, _ := strings.Cut(strings.TrimSpace(line), " ")
		sources[module] = folder
	}
	return sources, errors.Join(rootErr, listErr)
}

func copyLicences(from, to string) error {
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if entry.IsDir() || !licenceName.MatchString(entry.Name()) || filepath.Ext(entry.Name()) == ".go" {
			continue
		}
		text, err := os.ReadFile(filepath.Join(from, entry.Name()))
		if err != nil {
			return err
		}
		if err := errors.Join(os.MkdirAll(to, 0o755), os.WriteFile(filepath.Join(to, entry.Name()), text, 0o644)); err != nil {
			return err
		}
	}
	return nil
}
