package web

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"strings"
	"sync"
)

//go:embed assets
var assets embed.FS

// scripts are joined into one module, in this order.
var scripts = []string{
	"dom.js", "colours.js", "lists.js", "chart.js", "sources.js", "timeline.js", "arrange.js", // what the panels build on
	"summary.js", "muller.js", "history.js", "heatmap.js", "families.js", "comparison.js", "variables.js", "clusters.js",
	"main.js",
}

var pageParts = sync.OnceValue(func() (parts struct{ html, style, script string }) {
	parts.html, parts.style = asset("page.html"), asset("page.css")
	for _, name := range scripts {
		parts.script += asset(name)
	}
	return parts
})

func asset(name string) string {
	text, err := assets.ReadFile("assets/" + name)
	if err != nil {
		panic(err)
	}
	// A checkout on Windows may have added carriage returns, which a browser drops before it checks a digest.
	return strings.ReplaceAll(string(text), "\r", "")
}

// page returns the page around its data blocks, which the live page has none of.
// Its policy allows the page's own style and script, requests to connectTo, and no markup made from text.
func page(data, connectTo string) string {
	parts := pageParts()
	policy := fmt.Sprintf("default-src 'none'; style-src %s; script-src %s; connect-src %s; img-src data:; "+
		"base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'",
		digest(parts.style), digest(parts.script), connectTo)
	return strings.NewReplacer(
		"{{policy}}", policy, "{{style}}", parts.style, "{{script}}", parts.script, "{{data}}", data,
	).Replace(parts.html)
}

func digest(source string) string {
	sum := sha256.Sum256([]byte(source))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// A listing is the first thing that the script loads.
type listing struct {
	Input       string    `json:"input"`
	Objective   string    `json:"objective"`
	Step        string    `json:"step"`
	Populations []summary `json:"populations"`
	// Partial is true when there are more populations than these.
	Partial bool `json:"partial"`
}

func (subject Subject) listing(populations []summary, partial bool) listing {
	return listing{shorten(subject.Input), shorten(subject.Objective), shorten(subject.Step), populations, partial}
}
