package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/quasi/quasi/internal/framed"
	"github.com/quasi/quasi/kernel"
	"github.com/quasi/quasi/schemas"
)

const capacitySetting = "capacity"

// InputSettings returns the value of [Config.InputSettings] for a source with this selection.
func InputSettings(selection schemas.Selection, goal kernel.Goal) map[string]string {
	settings := map[string]string{"id": selection.ID, "columns": strings.Join(selection.Columns, ","), "layout": string(selection.Layout), "weight": selection.Weight}
	if selection.Variables != 0 {
		settings["variables"] = strconv.Itoa(selection.Variables)
	}
	if goal != kernel.NoObjective {
		settings[goal.String()] = selection.Objective
	}
	maps.DeleteFunc(settings, func(_, value string) bool { return value == "" })
	return settings
}

// setSettings returns the settings that decide which rows a reference set holds, by flag name.
func (c *Config) setSettings() map[string]string {
	retention := c.Retention
	settings := map[string]string{
		capacitySetting: strconv.Itoa(retention.Capacity),
		"keep":          retention.Keep.String(),
		"distinct":      strconv.FormatBool(retention.Distinct || retention.Keep == kernel.KeepBest),
		"per":           "topic",
	}
	if c.PerKey {
		settings["per"] = "key"
	}
	if c.Stepwise {
		settings["by"] = "batch"
	}
	if retention.Goal != kernel.NoObjective {
		settings[retention.Goal.String()] = "an objective"
	}
	maps.Copy(settings, c.InputSettings)
	return settings
}

// analysisSettings is equal for options that give equal results.
func (c *Config) analysisSettings() string {
	options := c.Options
	options.Workers = 0
	return fmt.Sprint(options)
}

// checkSettings refuses a checkpoint whose reference sets these settings would not have built, the capacity aside.
func checkSettings(saved, current map[string]string) error {
	names := slices.AppendSeq(slices.Collect(maps.Keys(saved)), maps.Keys(current))
	slices.Sort(names)
	for _, name := range append([]string{"keep"}, names...) { // it comes first because it can imply "distinct"
		if name != capacitySetting && saved[name] != current[name] {
			return fmt.Errorf("--%s was %s when the checkpoint was made and is %s now, which changes the reference set: "+
				"go back to the old setting, or read the input again from its start with --reset",
				name, cmp.Or(saved[name], "not set"), cmp.Or(current[name], "not set"))
		}
	}
	return nil
}

func writeSettings(w *framed.Writer, settings map[string]string) {
	w.Int(int64(len(settings)))
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		w.Text(name)
		w.Text(settings[name])
	}
}

func readSettings(r *framed.Reader) map[string]string {
	settings := map[string]string{}
	for range r.List() {
		name := r.Text()
		settings[name] = r.Text()
	}
	return settings
}
