package report

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// probe follows the page into the browser, and leaves what it sees in an attribute of the body.
const probe = `<script>
addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const texts = selector => all(selector).map(e => e.textContent);
  document.body.dataset.seen = encodeURIComponent(JSON.stringify({
    Ran: "ran" in window,
    Foreign: all("img, b, i, script").length - 1,
    Requests: performance.getEntriesByType("resource").length,
    Cells: texts("td"), Notes: texts("li"), Labels: texts("#map svg text"),
    Plots: all("figure > svg").map(svg => ({
      Width: svg.getBoundingClientRect().width,
      Blue: [...svg.querySelectorAll("path")].filter(path =>
        getComputedStyle(path).fill == "rgb(0, 114, 178)" && path.getBBox().width > 0).length,
    })),
  }));
});
</script>`

// sight is what probe saw.
type sight struct {
	Ran                  bool
	Foreign, Requests    int
	Cells, Notes, Labels []string
	Plots                []struct {
		Width float64
		Blue  int // marks in the first colour of the palette
	}
}

func TestPageInABrowser(t *testing.T) {
	names := []string{"<script>ran=1</script>", "</text></svg><b>x", `"><img src=x onerror=ran=1>`, "A&amp;B {{.}} Zürich"}
	s := sampleSelection(20)
	for i, name := range names {
		s.Sites[s.Chosen[i].Index].Name = name
	}
	s.Source, s.Notes, s.Facts = "</title><i>", names, []Fact{{names[0], names[1]}}

	seen := browse(t, html(t, s))
	assert.False(t, seen.Ran, "a name ran as a script")
	assert.Zero(t, seen.Foreign, "a name became an element")
	assert.Zero(t, seen.Requests, "the page is not self-contained")
	assert.Subset(t, seen.Cells, names)
	assert.Subset(t, seen.Labels, names)
	assert.Equal(t, names, seen.Notes)
	require.Len(t, seen.Plots, 2)
	for _, plot := range seen.Plots {
		assert.Greater(t, plot.Width, 600.0)
		assert.Equal(t, 4, plot.Blue, "three chosen sites or three moments, and the legend")
	}
}

// browse serves page on loopback and loads it in headless Chromium.
func browse(t *testing.T, page string) sight {
	t.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("MESP_REQUIRE_TOOLS") != "1" {
		t.Skip("skipped: chromium is not on PATH")
	}
	require.NoError(t, err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprint(w, page, probe)
	}))
	defer server.Close()

	// Chromium's helpers may write to the profile just after it exits, which would fail t.TempDir.
	profile, err := os.MkdirTemp("", "mesp-chromium")
	require.NoError(t, err)
	defer func() { _ = os.RemoveAll(profile) }()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
		"--disable-background-networking", "--disable-component-update",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server",
		"--user-data-dir=" + profile, "--window-size=1200,900", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium does not start as root without it
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, chromium, append(args, server.URL)...)
	command.Stderr, command.WaitDelay = t.Output(), 10*time.Second
	dom, err := command.Output()
	require.NoError(t, err)

	match := regexp.MustCompile(`data-seen="([^"]*)"`).FindSubmatch(dom)
	require.NotNil(t, match, "the probe did not run")
	text, err := url.PathUnescape(string(match[1]))
	require.NoError(t, err)
	var seen sight
	require.NoError(t, json.Unmarshal([]byte(text), &seen))
	return seen
}
