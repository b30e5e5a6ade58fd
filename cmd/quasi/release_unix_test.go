//go:build unix

package main

import (
	"fmt"
	"testing"
)

func TestReleasedRoutesAndMetricsAnswer(t *testing.T) {
	d := startStream(t, "--from", "-", "--every-rows", "3", "--listen", "0")
	fmt.Fprint(d.input, "1100\n1101\n0011\n")
	handle := awaitMatch(t, `"handle":"([^"]+)"`, d.page(t, "/page/listing"))[1]
	for _, route := range []string{"/", "/api/result", "/page/view/" + handle, "/page/result/" + handle, "/healthz", "/readyz"} {
		awaitMatch(t, `^200`, d.page(t, route))
	}
	for _, metric := range []string{"rows_total", "rejects_total", "results_total", "checkpoints_total", "split_keys_total", "run_seconds"} {
		awaitMatch(t, `\n# TYPE quasi_`+metric+` `, d.page(t, "/metrics"))
	}
	d.terminate(t)
}
