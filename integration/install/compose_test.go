package install_test

import (
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/internal/testing/testenv"
)

// TestComposeCommands runs what the containers would, on a broker of its own and without Docker.
func TestComposeCommands(t *testing.T) {
	var compose struct {
		Services map[string]struct{ Command string }
	}
	if err := yaml.Unmarshal(read(t, filepath.Join(testenv.Root(), "compose.yaml")), &compose); err != nil {
		t.Fatal(err)
	}
	broker, err := testbroker.LaunchEmbedded()
	if err != nil {
		t.Fatal(err)
	}
	defer broker.Close()

	outside := strings.NewReplacer("kafka:9094", broker.Address, "0.0.0.0:8080", "127.0.0.1:0", "/examples/", "examples/")
	quasi := func(service string, more ...string) string {
		command := outside.Replace(compose.Services[service].Command)
		if strings.Count(command, "://") != strings.Count(command, "://"+broker.Address+"/") {
			t.Fatalf("%s names a broker other than kafka:9094: %s", service, command)
		}
		return run(t, testenv.Root(), nil, append(append([]string{testenv.Binary(t)}, strings.Fields(command)...), more...)...)
	}
	quasi("sample")
	if result := quasi("stream", "--exit-at-end", "--format", "json"); !strings.Contains(result, `"rows":240`) {
		t.Errorf("the stream's results are %q", result)
	}
}
