package main

import (
	"errors"
	"flag"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/quasi/quasi/internal/testing/testenv"
	"github.com/quasi/quasi/schemas"
)

var update = flag.Bool("update", false, "rewrite the expected output in testdata/script")

// TestMain puts this binary on the PATH as quasi.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"quasi": main}) }

// TestScripts runs the files of testdata/script. $EXAMPLES is the folder of sample data.
// Beside the commands of testscript they have:
//
//	exits STATUS ARG...      run quasi and expect that exit status
//	valid FILE [DEFINITION]  check each line against the JSON Schema of a result, or one of its definitions
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: *update,
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"exits": scriptExits, "valid": scriptValid},
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", testenv.Root()+"/examples")
			return nil
		},
	})
}

func scriptExits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec("quasi", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	if ts.Check(err); strconv.Itoa(status) != args[0] {
		ts.Fatalf("the exit status is %d, want %s", status, args[0])
	}
}

func scriptValid(ts *testscript.TestScript, _ bool, args []string) {
	const name = "result.schema.json"
	compiler, location := jsonschema.NewCompiler(), name
	if len(args) > 1 {
		location += "#/$defs/" + args[1]
	}
	definition, err := jsonschema.UnmarshalJSON(strings.NewReader(schemas.ResultJSONSchema()))
	ts.Check(errors.Join(err, compiler.AddResource(name, definition)))
	schema, err := compiler.Compile(location)
	ts.Check(err)
	for line := range strings.SplitSeq(strings.TrimSuffix(ts.ReadFile(args[0]), "\n"), "\n") {
		document, err := jsonschema.UnmarshalJSON(strings.NewReader(line))
		ts.Check(err)
		ts.Check(schema.Validate(document))
	}
}
