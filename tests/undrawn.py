"""Runs leave out their figures and report, which take most of their time. As a script, it is `heatfront` so changed."""


def skip_drawing(replace=setattr):
    from heatfront.studies.api import publishing

    for name in ("publish", "write_report", "_draw_analysis"):
        replace(publishing, name, lambda *_, **__: [])


if __name__ == "__main__":
    from heatfront.studies.cli import main

    skip_drawing()
    main()
