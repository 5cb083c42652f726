package release_test

import (
	"database/sql"
	"path/filepath"
	"testing"

	"github.com/nashbook/nashbook/dsl/eval"
)

// studyStore has a recorded call of each method. Its study.json is what they printed when they were first made.
const studyStore = "0.3.0/store"

// ofAnotherRelease copies that store as a later release meets it: with calls that another engine made.
func ofAnotherRelease(t *testing.T) (dir string) {
	dir = copyOf(t, studyStore)
	db, err := sql.Open("sqlite", filepath.Join(dir, "market.sqlite"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Exec("UPDATE calls SET engine = 'an earlier release'"); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestALaterReleaseReturnsAStudysRecordedResults(t *testing.T) {
	t.Setenv("FORBID_SIMULATOR", "1")
	for how, replay := range map[string]bool{"kept": false, "replayed": true} {
		t.Run(how, func(t *testing.T) {
			if !replay {
				needPython(t)
			}
			dir := ofAnotherRelease(t)
			compareRun(t, studyStore+"/"+how, eval.Options{Dir: dir, Replay: replay}, read(t, dir, "study.nash"), read(t, dir, "study.json"))
		})
	}
}

func TestALaterReleaseRevisesAStudy(t *testing.T) {
	needPython(t)
	dir := ofAnotherRelease(t)
	const revision = "search(s, regret=0.25).converged and max(outcomes(s, found, samples=40).samples) == 40 and rank(study(duel), budget=90).queries > 0\n"
	compareRun(t, studyStore+"/revised", eval.Options{Dir: dir}, append(read(t, dir, "study.nash"), revision...), append(read(t, dir, "study.json"), "true\n"...))
}
