// Package golden_test holds every study under studies/ to its recorded results.
package golden_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/studyrun/studyrun/engine"
	"github.com/studyrun/studyrun/internal/files/suite"
)

const howToRecord = "go run ./cmd/studyrun check studies --golden golden --update"

func TestStudiesMatchTheirGoldens(t *testing.T) {
	cases, err := suite.Find("../studies", ".")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			switch _, err := os.Stat(c.Golden); {
			case c.Study == "":
				t.Fatalf("golden/%s has no study. Restore studies/%[1]s.hcl, or delete the golden.", c.Name)
			case err != nil:
				t.Fatalf("studies/%s.hcl has no golden. Record it with: %s", c.Name, howToRecord)
			}
			t.Parallel()
			check(t, c)
		})
	}
}

func check(t *testing.T, c suite.Case) {
	source, err := os.ReadFile(c.Study)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := engine.Replay(t.Context(), c.Golden); err != nil {
		t.Errorf("the golden does not replay: %v", err)
	}
	if _, err := exec.LookPath("python3"); err != nil && bytes.Contains(source, []byte(`"python3"`)) {
		t.Skip("the simulator needs python3, so the golden was only replayed")
	}
	if testing.Short() && c.Name == "inventory_robust" {
		t.Skip("its runs take minutes under emulation, and the study inventory checks the same model, so the golden was only replayed")
	}
	study, err := engine.Load(c.Study, engine.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	results, err := engine.Check(t.Context(), study, c.Golden, engine.CheckOptions{})
	if err != nil {
		t.Fatalf("%v\nIf the change is meant, record it with: %s", err, howToRecord)
	}
	if err := results.Unmet(); err != nil {
		t.Error(err)
	}
}

// testdata/edition1 has the examples as edition 1 ran them. A replay fails if it would now ask for
// other runs, or compute other figures. Only a correction is a reason to record one again.
func TestEdition1KeepsItsNumbers(t *testing.T) {
	shallow, _ := filepath.Glob("testdata/edition1/*/manifest.json")
	deep, _ := filepath.Glob("testdata/edition1/*/*/manifest.json")
	if len(shallow) == 0 || len(deep) == 0 {
		t.Fatal("edition 1's goldens are missing")
	}
	for _, manifest := range append(shallow, deep...) {
		dir := filepath.Dir(manifest)
		t.Run(filepath.Base(dir), func(t *testing.T) {
			t.Parallel()
			if _, err := engine.Replay(t.Context(), dir); err != nil {
				t.Error(err)
			}
		})
	}
}
