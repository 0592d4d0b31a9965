"""A tray's stops, worked with the calls that the controller makes, in simulated time."""

from itertools import zip_longest

from controller.planning import Choreography, Pose


def work_stops(harness, rig, stops, worked=lambda stop: None):
    """From wherever the head stands to park. `worked` is told of each Grip and Release that is confirmed."""
    steps, driver = Choreography(rig), harness.driver
    pose = Pose(harness.status.position)
    sensors = any(gripper.plug_sensor for gripper in rig.mechanics.grippers.values())

    def send(motions):
        nonlocal pose
        driver.send(motions)
        pose = pose.after(motions)

    def read_plugs(grippers):
        harness.finish(driver.read_plugs(grippers))

    for stop, following in zip_longest(stops, stops[1:]):
        send(steps.approach(stop, pose))
        if stop.work.closes:
            read_plugs(stop.grippers)
        harness.finish(driver.confirm_approach())
        if not stop.work.closes:
            read_plugs(pose.loaded)
        send(steps.plunge(stop))
        harness.finish(driver.confirm())
        if not stop.work.closes:
            read_plugs(stop.grippers)
        work = steps.work(stop)
        away = steps.withdraw(pose.after([work]), following)
        harness.finish(driver.work(work, away))
        pose = pose.after([work, *away])
        worked(stop)
        if sensors:
            harness.finish(driver.confirm_approach())
            read_plugs(stop.grippers)
    send(steps.park(pose))
    harness.finish(driver.confirm())
