package topology_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/testing/testbroker"
	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/schemas"
)

var routingRecipe = regexp.MustCompile("(?s)## Route solutions by family\n.*?```sh\n(.*?)```")

// TestTheRecipeRoutesSolutionsByFamily runs the script of docs/recipes.md as it stands there.
func TestTheRecipeRoutesSolutionsByFamily(t *testing.T) {
	const islands, rowsOfIsland = 3, 3000
	broker, root := testbroker.SharedReal(t), testenv.Root()
	page, err := os.ReadFile(filepath.Join(root, "docs", "recipes.md"))
	if err != nil {
		t.Fatal(err)
	}
	solutions, clusters := broker.Topic(t, 3), broker.Topic(t, 1)
	tagged := solutions + "-tagged"
	own := strings.NewReplacer("localhost:9092", broker.Address, "solutions", solutions, "clusters", clusters, "tagged", tagged)
	script := exec.Command("bash", "-ec", own.Replace(string(routingRecipe.FindSubmatch(page)[1])))
	script.Dir, script.Env = root, append(os.Environ(), "PYTHONDONTWRITEBYTECODE=1", "PYTHONPATH="+filepath.Join(root, "integration", "python", "src"),
		fmt.Sprintf("PATH=%s:%s:%s", filepath.Dir(testenv.Python(t)), filepath.Dir(testenv.Binary(t)), os.Getenv("PATH")))
	printed := output(t, script)
	t.Log(printed)

	// routes has the end of the name of the topic that each solution went to.
	routes := map[string]string{}
	for line := range strings.Lines(printed) {
		topic, _, _ := strings.Cut(line, " ")
		for _, record := range broker.Records(t, topic) {
			var label struct{ ID string }
			if err := json.Unmarshal(record.Value, &label); err != nil || routes[label.ID] != "" || string(record.Key) != "island-"+label.ID[:1] {
				t.Fatalf("the label %s under the key %s is damaged, repeated or misplaced: %v", record.Value, record.Key, err)
			}
			routes[label.ID] = strings.TrimPrefix(topic, tagged+"-")
		}
	}
	if len(routes) != islands*rowsOfIsland {
		t.Fatalf("%d solutions were routed", len(routes))
	}

	results := broker.Records(t, clusters)
	result, err := schemas.DecodeResult(results[len(results)-1].Value)
	if err != nil || len(result.Families) < 2 {
		t.Fatalf("the islands did not give several families: %v", err)
	}
	for _, family := range result.Families {
		if route := routes[family.Exemplar]; route != family.Name {
			t.Errorf("the exemplar of %s went to %s", family.Name, route)
		}
	}
	// The first generation is random, and so like nothing in the reference set.
	for id, route := range routes {
		if strings.HasPrefix(id[1:], "-0-") && route != "novel" {
			t.Errorf("the random solution %s went to %s", id, route)
		}
	}
}
