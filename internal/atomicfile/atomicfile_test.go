package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func writeText(path, text string, outcome error) error {
	return Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, outcome)
	})
}

func mustHold(t *testing.T, path, want string, filesInFolder int) {
	t.Helper()
	got, err := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if err != nil || string(got) != want || len(entries) != filesInFolder {
		t.Fatalf("the file holds %q (%v), want %q; its folder has %v", got, err, want, entries)
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	path, fault := filepath.Join(t.TempDir(), "out"), errors.New("fault")
	if err := writeText(path, "old", nil); err != nil {
		t.Fatal(err)
	}
	if err := writeText(path, strings.Repeat("new", 1<<16), fault); !errors.Is(err, fault) {
		t.Fatal(err)
	}
	mustHold(t, path, "old", 1)
}

func TestALinkAndPermissionsOutlastAWrite(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs links and Unix permissions")
	}
	folder := t.TempDir()
	target, link := filepath.Join(folder, "target"), filepath.Join(folder, "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link), writeText(link, "new", nil)); err != nil {
		t.Fatal(err)
	}
	mustHold(t, target, "new", 2)
	if info, err := os.Stat(target); err != nil || info.Mode().Perm() != 0o600 {
		t.Fatal(info.Mode(), err)
	}
}

func TestErrorsNameTheTargetAndNotItsDraft(t *testing.T) {
	folder := t.TempDir()
	for _, path := range []string{folder, filepath.Join(folder, "absent", "out")} {
		for _, err := range []error{Check(path), writeText(path, "", nil)} {
			if err == nil || !strings.Contains(err.Error(), path+":") || strings.Contains(err.Error(), draftSuffix) {
				t.Errorf("writing %s: %v", path, err)
			}
		}
	}
}

func TestDraftsOfAKilledProcessAreRemoved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	abandoned, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(abandoned.draft.Close(), writeText(path, "whole", nil)); err != nil {
		t.Fatal(err)
	}
	mustHold(t, path, "whole", 2)
	RemoveDrafts(path)
	mustHold(t, path, "whole", 1)
}
